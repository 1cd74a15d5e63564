#pragma once

#include <array>

#include "lte/ack_codebook.h"

namespace ebb::ue {

/// What one uplink subframe is to acknowledge.
struct Feedback {
  lte::Tti tti{};
  lte::AckWindow window{};
  int assignments = 0;    ///< How many DCIs the eNB has sent for it, by the latest DAI.
  int tpc_db = 0;         ///< The sum of their commands for the PUCCH.
  bool for_msg4 = false;  ///< Goes by the default configuration.

  /// Counts a DCI, and any that its DAI shows to have been missed.
  void count_assignment(int dai) { assignments += lte::modulo(dai - assignments - 1, 4) + 1; }

  /// n_HARQ (TS 36.213 §7.3), for a UE that may get `codewords` in a subframe.
  int known_blocks(int codewords) const {
    int blocks = assignments * codewords;
    for (const lte::AckItem& item : window) blocks += item.codewords - (item.first_cce ? codewords : 0);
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
      feedback.assignments = feedback.tpc_db = 0;
      feedback.for_msg4 = false;
    }
    return feedback;
  }

 private:
  static constexpr int kSubframes = 16;

  std::array<Feedback, kSubframes> ring_{};
};

}  // namespace ebb::ue
