#include "phy/downlink/epdcch_dmrs.h"

#include "lte/special_subframe.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {

DmrsPattern::DmrsPattern(const lte::Cell& cell, bool special)
    : extended_(cell.cyclic_prefix == lte::CyclicPrefix::extended) {
  const int end = special ? lte::dwpts_symbols(cell) : cell.symbols();
  if (extended_) {
    symbols_ = {4, 10};
  } else if (!special) {
    symbols_ = {5, 12};
  } else {
    symbols_ = {2, end == 9 || end == 10 ? 5 : 9};
  }
  couples_ = symbols_[1] + 1 < end ? 2 : 1;
}

DmrsSequence::DmrsSequence(const DmrsPattern& pattern, lte::Tti tti, int scrambling_id) : pattern_(pattern) {
  gold_sequence((tti.subframe() + 1) * (2 * scrambling_id + 1) << 16 | 2, bits_);
}

}  // namespace ebb::phy
