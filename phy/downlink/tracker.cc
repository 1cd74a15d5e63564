#include "phy/downlink/tracker.h"

#include <algorithm>
#include <cmath>

#include "phy/downlink/sync_signals.h"

namespace ebb::phy {
namespace {

// Of the pilots' coherence, which noise holds near 1.
constexpr float kUsableCoherence = 4;
constexpr float kFullPresence = 10;
constexpr float kLostPresence = 1.8F;
constexpr float kPresenceGain = 0.12F;

/// The loops start as least-squares fits of all that they have seen, and settle at a memory of this many
/// updates.
constexpr int kMemory = 20;
/// One update, which a fade may have led to a later path, counts as an error of no more than this.
constexpr double kMaxErrorUs = 0.6;
constexpr double kMaxDriftPpm = 100;
/// The cut moves only for more than half a sample, so that it does not flicker between two.
constexpr double kMaxFraction = 0.7;
constexpr float kSlotsPerSecond = 2000;

lte::Cell first_port_of(lte::Cell cell) {
  cell.ports = 1;
  return cell;
}

}  // namespace

Tracker::Tracker(const lte::Cell& cell, int antennas)
    : carrier_(first_port_of(cell)), pilots_(carrier_, antennas), profile_(carrier_) {}

void Tracker::restart(int64_t subframe_start, float offset_hz) {
  start_ = subframe_start;
  fraction_ = 0;
  drift_ = 0;
  offset_hz_ = offset_hz;
  updates_ = 0;
  presence_ = kFullPresence;
  agreement_ = 0;
}

// An error of 2 kHz is a whole turn from slot to slot, which the loop cannot see, but half a turn within one.
bool Tracker::is_lost() const {
  return presence_ < kLostPresence || (updates_ > kMemory / 2 && agreement_ < 0);
}

void Tracker::update(const lte::Cell& cell, lte::Tti tti, ReceivedGrid& grid) {
  carrier_.pci = cell.pci;
  carrier_.cyclic_prefix = cell.cyclic_prefix;
  pilots_.extract(carrier_, tti, carrier_.symbols(), grid);
  const float coherence = pilots_.coherence();
  presence_ += kPresenceGain * (std::min(coherence, kFullPresence) - presence_);
  if (coherence < kUsableCoherence) return;

  agreement_ += kPresenceGain * (pilots_.row_agreement() - agreement_);
  updates_ = std::min(updates_ + 1, kMemory);
  offset_hz_ += turns(pilots_.slot_correlation()) * kSlotsPerSecond / static_cast<float>(updates_);

  profile_.measure(pilots_);
  const double samples_per_us = carrier_.sample_rate() / 1e6;
  const double error_us = profile_.first_path_us() - fraction_ / samples_per_us;
  if (updates_ == 1) {
    fraction_ += error_us * samples_per_us;
  } else {
    const double error = std::clamp(error_us, -kMaxErrorUs, kMaxErrorUs) * samples_per_us;
    const double n = std::max(updates_, 6);
    const double max_drift = kMaxDriftPpm * 1e-6 * carrier_.samples_per_subframe();
    fraction_ += error * 2 * (2 * n - 1) / (n * (n + 1));
    drift_ = std::clamp(drift_ + error * 6 / (n * (n + 1)) / kSubframesPerHalfFrame, -max_drift, max_drift);
  }
  advance(0);
}

void Tracker::advance(int64_t subframes) {
  start_ += subframes * carrier_.samples_per_subframe();
  fraction_ += static_cast<double>(subframes) * drift_;
  if (std::abs(fraction_) <= kMaxFraction) return;
  start_ += std::llround(fraction_);
  fraction_ -= std::round(fraction_);
}

}  // namespace ebb::phy
