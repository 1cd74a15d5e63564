#include "phy/downlink/crs.h"

#include <algorithm>
#include <cstring>

#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {
namespace {

// With the period known at compile time, the data between two holes moves as one or two vectors.

template <int kPeriod>
void spread_around(int first_hole, const Complex* data, std::span<Complex> row) {
  Complex* out = std::copy_n(data, first_hole, row.data());
  Complex* const end = row.data() + row.size();
  for (data += first_hole; end - out >= kPeriod; out += kPeriod, data += kPeriod - 1) {
    out[0] = {};
    std::memcpy(out + 1, data, (kPeriod - 1) * sizeof(Complex));
  }
  if (out == end) return;
  out[0] = {};
  std::copy_n(data, end - out - 1, out + 1);
}

template <int kPeriod>
void gather_around(int first_hole, std::span<const Complex> row, Complex* data) {
  data = std::copy_n(row.data(), first_hole, data);
  const Complex* in = row.data() + first_hole;
  const Complex* const end = row.data() + row.size();
  for (; end - in >= kPeriod; in += kPeriod, data += kPeriod - 1) {
    std::memcpy(data, in + 1, (kPeriod - 1) * sizeof(Complex));
  }
  if (in != end) std::copy(in + 1, end, data);
}

}  // namespace

CrsSequence::CrsSequence(const lte::Cell& cell, lte::Tti tti, int symbol)
    : first_(kWidestPrbs - cell.prbs), count_(pilots_per_symbol(cell)) {
  const int slot = 2 * tti.subframe() + symbol / cell.symbols_per_slot();
  const int in_slot = symbol % cell.symbols_per_slot();
  const int normal_prefix = cell.cyclic_prefix == lte::CyclicPrefix::normal ? 1 : 0;
  const int seed = 1024 * (7 * (slot + 1) + in_slot + 1) * (2 * cell.pci + 1) + 2 * cell.pci + normal_prefix;

  std::array<uint8_t, packed_bytes(2 * (kWidestPrbs + lte::kMaxPrbs))> bits;
  gold_sequence(seed, bits);
  modulate(lte::Modulation::qpsk, bits, 1, std::span(values_).first(first_ + count_));
}

void CrsHoles::spread(const Complex* data, std::span<Complex> row) const {
  if (empty()) {
    std::copy_n(data, row.size(), row.data());
  } else if (period_ == kPilotSpacing) {
    spread_around<kPilotSpacing>(first_, data, row);
  } else {
    spread_around<kPilotSpacing / 2>(first_, data, row);
  }
}

void CrsHoles::gather(std::span<const Complex> row, Complex* data) const {
  if (empty()) {
    std::copy(row.begin(), row.end(), data);
  } else if (period_ == kPilotSpacing) {
    gather_around<kPilotSpacing>(first_, row, data);
  } else {
    gather_around<kPilotSpacing / 2>(first_, row, data);
  }
}

}  // namespace ebb::phy
