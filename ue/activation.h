#pragma once

#include "lte/bounded.h"
#include "lte/tti.h"

namespace ebb::ue {

/// Which serving cells are activated (TS 36.321 §5.13). A command holds from the eighth subframe after it
/// (TS 36.213 §4.3).
class Activation {
 public:
  /// Bit i of `cells` is for the cell in place i.
  void command(lte::Tti tti, unsigned cells) {
    for (const Command& command : pending_) {
      if (command.start <= tti) cells_ = command.cells;
    }
    pending_.erase_if([tti](const Command& command) { return command.start <= tti; });
    if (!pending_.full()) pending_.push_back({tti + kDelay, cells});
  }

  /// `tti` is no earlier than the last command.
  bool is_active(int cell, lte::Tti tti) const {
    unsigned cells = cells_;
    for (const Command& command : pending_) {
      if (command.start <= tti) cells = command.cells;
    }
    return cell == 0 || (cells >> cell & 1) != 0;
  }

 private:
  struct Command {
    lte::Tti start{};
    unsigned cells = 0;
  };
  static constexpr int kDelay = 8;

  unsigned cells_ = 0;
  lte::Bounded<Command, kDelay> pending_{};
};

}  // namespace ebb::ue
