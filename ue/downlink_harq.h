#pragma once

#include <array>
#include <optional>

#include "lte/grant.h"
#include "ue/context.h"
#include "ue/receiver.h"

namespace ebb::ue {

/// One serving cell's downlink HARQ entity (TS 36.321 §5.3).
class DownlinkHarq {
 public:
  /// What tells new data from a retransmission.
  enum class Kind {
    dynamic,             ///< The NDI.
    configured,          ///< An SPS activation or occasion, always new.
    sps_retransmission,  ///< Never new, unless the first transmission was missed.
  };

  /// How one PDSCH came to be assigned.
  struct Arrival {
    Kind kind = Kind::dynamic;
    int process = 0;
    bool by_epdcch = false;
    /// The UE takes the subframe for special only for want of the pattern, so its sizes may be too small.
    bool size_in_doubt = false;
  };

  /// By codeword.
  struct Outcome {
    int codewords = 0;
    std::array<bool, lte::kMaxCodewords> ack{};
    DecodedBlocks fresh{};  ///< Decoded for the first time.
    bool has_new_data = false;

    bool all_decoded() const { return ack[0] && (codewords == 1 || ack[1]); }
  };

  DownlinkHarq(const Context& context, Receiver& receiver) : context_(context), receiver_(receiver) {}

  /// Decodes what `dci` assigns into its process. None if it assigns nothing that the subframe can carry.
  std::optional<Outcome> receive(const lte::Connection& connection, int cell, const lte::Dci& dci,
                                 const Arrival& arrival, lte::AssignmentContext assignment_context);
  /// Whatever comes next is new data.
  void flush() { blocks_ = {}; }

 private:
  struct Block {
    std::optional<bool> ndi{};  ///< None before the first assignment, and after one by SPS.
    bool sps = false;
    int bits = 0;
    bool decoded = false;
    bool has_soft_bits = false;

    bool is_repeated_by(Kind kind, const lte::DciBlock& fields) const;
  };

  const Context& context_;
  Receiver& receiver_;
  std::array<std::array<Block, lte::kMaxCodewords>, kDlProcesses> blocks_{};
};

}  // namespace ebb::ue
