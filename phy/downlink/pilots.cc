#include "phy/downlink/pilots.h"

#include <algorithm>

namespace ebb::phy {
namespace {

/// Far enough from overflow for every sum that follows.
constexpr float kMaxPower = 1e30F;

}  // namespace

Pilots::Pilots(const lte::Cell& cell, int antennas)
    : antennas_(antennas),
      ports_(cell.ports),
      row_length_(pilots_per_symbol(cell)),
      values_(links() * kCrsSymbols * row_length_),
      energies_(links() * kCrsSymbols) {}

void Pilots::extract(const lte::Cell& cell, lte::Tti tti, int symbols, ReceivedGrid& grid) {
  float total = 0;
  for (rows_ = 0; rows_ < kCrsSymbols && crs_symbol(cell, rows_) < symbols; ++rows_) {
    const int symbol = crs_symbol(cell, rows_);
    const CrsSequence crs(cell, tti, symbol);
    for (int link = 0; link < links(); ++link) {
      const Complex* received =
          &grid.row(link / ports_, symbol, cell.subcarriers())[first_pilot(cell, port(link), symbol)];
      const std::span out = std::span(values_).subspan((link * kCrsSymbols + rows_) * row_length_, row_length_);
      for (size_t i = 0; i < out.size(); ++i) out[i] = received[i * kPilotSpacing];
      multiply_conjugate(out, crs.pilots().data(), out.data());
      total += energies_[link * kCrsSymbols + rows_] = energy(out);
    }
  }
  mean_power_ = total / static_cast<float>(links() * rows_ * row_length_);
  if (mean_power_ < kMaxPower) return;
  mean_power_ = 0;
  set_zero(values_);
  std::fill(energies_.begin(), energies_.end(), 0);
}

Complex Pilots::neighbour_correlation() const {
  Complex sum = 0;
  for (int link = 0; link < links(); ++link) {
    for (int index = 0; index < rows_; ++index)
      sum += correlate(row(link, index).subspan(1), row(link, index).data());
  }
  return sum / static_cast<float>(links() * rows_ * (row_length_ - 1));
}

float Pilots::coherence() const {
  if (mean_power_ <= 0) return 0;
  return power(neighbour_correlation() / mean_power_) * static_cast<float>(links() * rows_ * (row_length_ - 1));
}

Complex Pilots::slot_correlation() const {
  Complex sum = 0;
  for (int link = 0; link < links(); ++link) {
    for (int index = 2; index < rows_; ++index) sum += correlate(row(link, index), row(link, index - 2).data());
  }
  return sum / static_cast<float>(links() * (rows_ - 2) * row_length_);
}

float Pilots::slot_change() const {
  float both = 0;
  for (int link = 0; link < links(); ++link) {
    const float* energies = &energies_[link * kCrsSymbols];
    for (int index = 2; index < rows_; ++index) both += energies[index] + energies[index - 2];
  }
  return both / static_cast<float>(links() * (rows_ - 2) * row_length_) - 2 * slot_correlation().real();
}

float Pilots::row_agreement() const {
  float sum = 0;
  for (int link = 0; link < links(); ++link) {
    for (const int index : {0, 2}) sum += correlate(row(link, index), row(link, index + 1).data()).real();
  }
  return mean_power_ > 0 ? sum / (mean_power_ * static_cast<float>(links() * 2 * row_length_)) : 0;
}

}  // namespace ebb::phy
