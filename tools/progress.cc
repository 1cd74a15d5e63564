#include "tools/progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace ebb::tools {

Progress::Progress() : terminal_(isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
  if (line_open_) std::fputs("\n\n", stderr);
}

void Progress::show(const State& state, const std::string& more, const std::string& table) {
  const double microseconds =
      1e3 * static_cast<double>(std::max<int64_t>(1, state.subframes - last_.subframes));
  const std::string pattern =
      state.pattern.is_fdd() ? "FDD" : fmt::format("{} ({})", state.pattern.letters(), state.pattern.index());
  const std::string line =
      fmt::format("{}{:7.3f} s  {}  DL {:6.2f} Mb/s  UL {:6.2f} Mb/s  {} UE{}{}{}", terminal_ ? "\r" : "",
                  static_cast<double>(state.subframes) / 1e3, pattern,
                  static_cast<double>(state.dl_bits - last_.dl_bits) / microseconds,
                  static_cast<double>(state.ul_bits - last_.ul_bits) / microseconds, state.ues,
                  state.ues == 1 ? "" : "s", more.empty() ? more : "  " + more, terminal_ ? "\033[K" : "");
  line_open_ = terminal_ && table.empty();
  const std::string below = line_open_ ? "" : table.empty() ? "\n" : '\n' + table + '\n';
  std::fputs((line + below).c_str(), stderr);
  last_ = state;
}

}  // namespace ebb::tools
