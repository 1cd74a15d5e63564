#include "lte/system_information.h"

#include "lte/mcs.h"
#include "lte/special_subframe.h"

namespace ebb::lte {

std::optional<SiWindow> si_window(const Cell& cell, Tti tti) {
  const int in_period = tti.in_cycle() % (kSubframesPerFrame * cell.si.period_frames);
  const SiWindow window{in_period / cell.si.window_ms, in_period % cell.si.window_ms};
  return window.message < cell.si.messages ? std::optional(window) : std::nullopt;
}

bool may_carry_si_message(const Cell& cell, Tti tti) {
  return si_window(cell, tti) && carries_pdsch(cell, cell.pattern(), tti) && !is_sib1_occasion(tti);
}

int si_rv(const Cell& cell, Tti tti) {
  if (is_sib1_occasion(tti)) return rv_of_transmission(tti.sfn() / 2);
  return rv_of_transmission(si_window(cell, tti).value_or(SiWindow{}).position);
}

}  // namespace ebb::lte
