#pragma once

#include <array>

#include "lte/ack_codebook.h"

namespace ebb::ue {

/// What one uplink subframe is to acknowledge.
struct Feedback {
  lte::Tti tti{};
  lte::AckWindow window{};
  int tpc_db = 0;         ///< The sum of its DCIs' commands for the PUCCH.
  bool for_msg4 = false;  ///< Goes by the default configuration.

  /// n_HARQ (TS 36.213 §7.3): the blocks that came, and `codewords` for each gap in a cell's DAIs.
  int known_blocks(int codewords) const {
    std::array<int, lte::kMaxCarriers> counted{};
    int blocks = 0;
    for (const lte::AckItem& item : window) {
      blocks += item.codewords;
      if (item.sps || item.count <= counted[item.cell]) continue;
      blocks += (item.count - counted[item.cell] - 1) * codewords;
      counted[item.cell] = item.count;
    }
    return blocks;
  }
};

/// The feedback of the uplink subframes to come.
class FeedbackSchedule {
 public:
  /// Empty at first. `tti` is no further ahead than a HARQ-ACK can be.
  Feedback& at(lte::Tti tti) {
    Feedback& feedback = ring_[lte::modulo(tti.count(), kSubframes)];
    if (feedback.tti != tti) {
      feedback.tti = tti;
      feedback.window.clear();
      feedback.tpc_db = 0;
      feedback.for_msg4 = false;
    }
    return feedback;
  }

 private:
  /// From the uplink that is being made to the latest HARQ-ACK, 13 subframes after its PDSCH.
  static constexpr int kSubframes = 10;

  std::array<Feedback, kSubframes> ring_{};
};

}  // namespace ebb::ue
