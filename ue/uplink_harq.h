#pragma once

#include <array>
#include <optional>
#include <span>

#include "lte/feedback.h"
#include "lte/uplink_grant.h"
#include "ue/carrier.h"

namespace ebb::ue {

/// Leave to send a PUSCH. That of a random access response is put in the form of a DCI too.
struct UplinkGrant {
  enum class Kind {
    dynamic,
    configured,  ///< An SPS activation or occasion.
    sps_retransmission,
    response,  ///< To a dedicated preamble.
    msg3,
    msg3_retransmission,
  };

  lte::Tti tti{};  ///< Of the PUSCH.
  Kind kind = Kind::dynamic;
  lte::Rnti rnti = 0;
  lte::Dci dci{};
  int tpc_db = 0;
  std::optional<lte::UplinkDai> dai{};
  std::optional<int> csi_stream{};  ///< The aperiodic report that it asks for.
};

/// One serving cell's synchronous uplink HARQ entity (TS 36.321 §5.4.2).
class UplinkHarq {
 public:
  struct Transmission {
    lte::Pusch pusch{};
    std::span<uint8_t> block{};  ///< For the caller to fill, if it is new.
    bool is_new = false;
    bool is_msg3 = false;
  };

  /// `connection` may be replaced by another with the same cell in this `place`.
  UplinkHarq(const Context& context, const lte::Connection& connection, int place, std::span<uint8_t> buffers)
      : context_(context), connection_(connection), place_(place), buffers_(buffers) {}

  /// Whether this grant starts a new block.
  bool is_new(const UplinkGrant& grant) const;
  /// Call it for each uplink subframe of the reference configuration, in order, or else skip(). `grant` may be
  /// null, and `sounds` says whether the UE's SRS ends the subframe.
  std::optional<Transmission> transmit(lte::Tti tti, const UplinkGrant* grant, bool sounds);
  /// Lets a subframe that cannot be used go by. Its block waits for a grant, as after a measurement gap.
  void skip(lte::Tti tti);
  /// `receiver` is that of the scheduling cell.
  void read_phichs(lte::Tti tti, Receiver& receiver);

  /// Whether a DCI in this subframe could ask for a block that is still held (TS 36.321 §5.7).
  bool awaits_grant(lte::Tti tti) const;
  /// Whether the process of this uplink subframe holds Msg3.
  bool holds_msg3(lte::Tti tti) const;
  void flush();
  void flush_msg3();

 private:
  struct Process {
    bool holds_block = false;
    bool is_msg3 = false;
    bool acknowledged = false;  ///< HARQ_FEEDBACK
    std::optional<bool> ndi{};  ///< None unless the block came by a DCI to the C-RNTI.
    bool sps = false;
    int occasions = 0;  ///< CURRENT_TX_NB + 1: those that it sat out count too.
    lte::Pusch pusch{};
    std::optional<lte::PhichPlace> phich{};
  };

  const lte::Cell& cell() const { return *connection_.cells[place_].cell; }
  lte::Pattern reference() const { return connection_.cells[place_].ul_reference; }
  int number(lte::Tti tti) const;
  std::optional<lte::Pusch> granted_pusch(const UplinkGrant& grant, const lte::Pusch* previous,
                                          bool sounds) const;
  Transmission send(lte::Tti tti, const lte::Pusch& pusch, bool is_new);
  void age(Process& process) const;

  const Context& context_;
  const lte::Connection& connection_;
  int place_;
  std::span<uint8_t> buffers_;
  std::array<Process, lte::kMaxUlProcesses> processes_{};
};

}  // namespace ebb::ue
