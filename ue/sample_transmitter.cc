#include "ue/sample_transmitter.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "lte/band.h"
#include "phy/dsp/ofdm.h"
#include "phy/dsp/vector_math.h"

namespace ebb::ue {
namespace {

// A preamble of format 4 starts a little before the two symbols of UpPTS.
constexpr int kUpptsSymbols = 3;

}  // namespace

SampleTransmitter::SampleTransmitter(const lte::Cell& cell, radio::Radio& radio)
    : cell_(cell), radio_(radio), modulator_(cell), samples_(cell.samples_per_subframe()) {
  if (const auto carrier = lte::frequencies_of(cell.earfcn)) {
    uplink_per_downlink_hz_ = static_cast<double>(carrier->ul_hz) / static_cast<double>(carrier->dl_hz);
  }
}

void SampleTransmitter::send(const lte::UeTransmission& transmission, int64_t downlink_time, int advance_ts,
                             float offset_hz) {
  const lte::Pattern pattern = cell_.pattern();
  const lte::Tti tti = transmission.tti;
  if (!(pattern.has_uplink(tti) || pattern.is_special(tti)) || !modulator_.transmit(transmission, samples_)) {
    return end_burst();
  }

  const int length = cell_.samples_per_subframe();
  const double step = uplink_per_downlink_hz_ * offset_hz / cell_.sample_rate();
  phy::rotate(samples_, phase_turns_, step, samples_.data());
  phase_turns_ = std::fmod(phase_turns_ + step * length, 1);

  const int64_t early_ts = advance_ts + (cell_.is_tdd() ? lte::kTddOffsetTs : 0);
  const int64_t start = downlink_time - (early_ts * length + lte::kTsPerSubframe / 2) / lte::kTsPerSubframe;
  int64_t first = pattern.is_special(tti) ? phy::symbol_start(cell_, cell_.symbols() - kUpptsSymbols) : 0;
  // Where the timing has moved earlier, the later subframe gives way (TS 36.213 §4.2.3).
  if (end_) first = std::max(first, *end_ - start);
  if (first >= length) return end_burst();
  if (start + first != end_) end_burst();

  in_burst_ = pattern.has_uplink(tti + 1);
  end_ = start + length;
  const std::array<std::span<const radio::Sample>, 1> channels = {std::span(samples_).subspan(first)};
  radio_.transmit(start + first, channels, in_burst_ ? radio::Burst::continues : radio::Burst::ends);
}

void SampleTransmitter::end_burst() {
  if (!in_burst_) return;
  static constexpr radio::Sample kSilence{};
  const std::array<std::span<const radio::Sample>, 1> channels = {std::span(&kSilence, 1)};
  radio_.transmit((*end_)++, channels, radio::Burst::ends);
  in_burst_ = false;
}

}  // namespace ebb::ue
