#pragma once

#include <array>
#include <optional>
#include <span>

#include "lte/csi.h"
#include "lte/dci.h"
#include "ue/context.h"
#include "ue/receiver.h"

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
  std::optional<int> dai{};
  std::optional<lte::CsiReport> report{};  ///< The aperiodic one that it asked for.
};

/// The synchronous uplink HARQ entity (TS 36.321 §5.4.2).
class UplinkHarq {
 public:
  struct Transmission {
    lte::Pusch pusch{};
    std::span<uint8_t> block{};  ///< For the caller to fill, if it is new.
    bool is_new = false;
    bool is_msg3 = false;
  };

  explicit UplinkHarq(const Context& context) : context_(context), sib1_(context.cell.pattern()) {}

  /// maxHARQ-Tx
  void set_max_transmissions(int count) { max_transmissions_ = count; }

  /// Whether this grant starts a new block.
  bool is_new(const UplinkGrant& grant) const;
  /// Call it for each uplink subframe of SIB1, in order, or else skip(). `grant` may be null, and `sounds` says
  /// whether the UE's SRS ends the subframe.
  std::optional<Transmission> transmit(lte::Tti tti, const UplinkGrant* grant, bool sounds);
  /// Lets a subframe that cannot be used go by. Its block waits for a grant, as after a measurement gap.
  void skip(lte::Tti tti);
  void read_phichs(lte::Tti tti, Receiver& receiver);

  /// Whether a DCI in this subframe could ask for a block that is still held (TS 36.321 §5.7).
  bool awaits_grant(lte::Tti tti) const;
  /// Whether the process of this uplink subframe holds Msg3.
  bool holds_msg3(lte::Tti tti) const;
  void flush();
  void flush_msg3();

 private:
  /// The largest block of one layer with 64QAM.
  static constexpr int kMaxBlockBytes = 75376 / 8;

  struct Process {
    bool holds_block = false;
    bool is_msg3 = false;
    bool acknowledged = false;  ///< HARQ_FEEDBACK
    std::optional<bool> ndi{};  ///< None unless the block came by a DCI to the C-RNTI.
    bool sps = false;
    int occasions = 0;  ///< CURRENT_TX_NB + 1: those that it sat out count too.
    lte::Pusch pusch{};
    lte::Tti phich_tti{};
    std::optional<lte::PhichResource> phich{};
  };

  int number(lte::Tti tti) const;
  std::optional<lte::Pusch> granted_pusch(const UplinkGrant& grant, const lte::Pusch* previous,
                                          bool sounds) const;
  Transmission send(lte::Tti tti, const lte::Pusch& pusch, bool is_new);
  void age(Process& process) const;

  const Context& context_;
  lte::Pattern sib1_;
  int max_transmissions_ = lte::UeResources{}.max_ul_transmissions;
  std::array<Process, lte::kMaxUlProcesses> processes_{};
  std::array<std::array<uint8_t, kMaxBlockBytes>, lte::kMaxUlProcesses> buffers_{};
};

}  // namespace ebb::ue
