#pragma once

#include <cstdint>
#include <string>

#include "lte/pattern.h"

namespace ebb::tools {

/// A running cell's state on standard error: one line that is redrawn on a terminal, and else a line each time.
///
///     0.400 s  DSUDDDSUDD (2)  DL  52.31 Mb/s  UL   4.10 Mb/s  4 UEs
class Progress {
 public:
  /// Counts are from the start of the run.
  struct State {
    int64_t subframes = 0;
    lte::Pattern pattern{};
    int64_t dl_bits = 0;
    int64_t ul_bits = 0;
    int ues = 0;
  };

  Progress();
  ~Progress();

  /// The rates are those since the last call. `more` goes at the end, and `table` on the lines below.
  void show(const State& state, const std::string& more = {}, const std::string& table = {});

 private:
  const bool terminal_;
  State last_{};
  bool line_open_ = false;
};

}  // namespace ebb::tools
