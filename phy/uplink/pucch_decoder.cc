#include "phy/uplink/pucch_decoder.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lte/pucch_resource.h"

namespace ebb::phy {
namespace {

// How often silence may be taken for a PUCCH. A scheduling request is listened for far more often than it
// comes.
constexpr double kFalseAlarm = 1e-3;
constexpr double kFalseRequest = 1e-4;

// The most of a UE's energy that is taken to reach the next shift: that of an error of 1.7 µs, or of 0.8 µs
// where the cell packs its UEs so tightly that it cannot be measured.
constexpr float kLeakage = 0.1F;
constexpr float kCrowdedLeakage = 0.02F;
/// How that falls with the distance d: sin²(π/12) / sin²(πd/12).
constexpr std::array kLeakageByDistance = {0.0F, 1.0F, 0.268F, 0.134F, 0.089F, 0.072F, 0.067F};
/// The most that reaches another cover on its own shift, at about 300 Hz of offset or Doppler.
constexpr float kCoverLeakage = 0.004F;
/// Leakage counts this many times, since it can add up in phase with the noise and with other leakage.
constexpr float kLeakageMargin = 3;

float positive(float value) { return std::max(value, 0.0F); }

/// The share of its energy that a UE keeps on its own shift when it is this late.
float own_share(float delay_ts) {
  const float angle = std::min(std::abs(delay_ts) * kPucchShifts / kSymbolTs, 0.5F) * std::numbers::pi_v<float>;
  return angle < 1e-3F ? 1 : std::pow(std::sin(angle) / angle, 2.0F);
}

}  // namespace

PucchDecoder::PucchDecoder(const lte::Cell& cell, const ReferenceSignals& references)
    : block_(cell, references), cell_(cell), references_(references), pairs_(lte::kMaxPucchs) {
  entries_.reserve(lte::kMaxPucchs);
  by_energy_.reserve(lte::kMaxPucchs);
}

void PucchDecoder::decode(std::span<const Grid> grids, lte::Tti tti,
                          std::span<const lte::PucchReception> receptions,
                          std::span<lte::PucchResult> results) {
  const int count = static_cast<int>(receptions.size());
  for (int i = 0; i < count; ++i) {
    const lte::Pucch& pucch = receptions[i].pucch;
    pairs_[i] = is_valid(cell_, pucch) ? lte::pucch_index(cell_, pucch.format, pucch.resource) : -1;
  }
  for (int first = 0; first < count; ++first) {
    const int pair = pairs_[first];
    if (pair < 0) continue;
    block_.load(grids, tti, pair);
    entries_.clear();
    for (int i = first; i < count; ++i) {
      if (pairs_[i] != pair) continue;
      pairs_[i] = -1;
      entries_.push_back(
          {i, receptions[i].pucch.format, match_pucch(cell_, references_, tti, receptions[i], block_)});
      results[i].uci = entries_.back().match.uci;
    }
    if (!std::all_of(entries_.begin(), entries_.end(),
                     [](const Entry& e) { return std::isfinite(e.match.energy); })) {
      continue;
    }
    measure_noise();
    for (const Entry& entry : entries_) judge(entry, results[entry.index]);
  }
}

void PucchDecoder::measure_noise() {
  by_energy_.clear();
  for (const Entry& entry : entries_) by_energy_.push_back(&entry);
  std::sort(by_energy_.begin(), by_energy_.end(),
            [](const Entry* a, const Entry* b) { return a->match.energy > b->match.energy; });

  lte::Bounded<float, 2 * kPucchShifts> samples;
  int dimensions = 0;
  int fewest = kMaxSlotSymbols;
  for (const int slot : {0, 1}) {
    int symbols = kMaxSlotSymbols;
    for (const Entry& entry : entries_) symbols = std::min(symbols, entry.match.slots[slot].symbols);
    IdleSpace idle(symbols);
    // The data of format 3 covers every shift, so it must not be what is left over.
    for (const Entry* entry : by_energy_) {
      if (is_format3(entry->format)) idle.exclude(data_part(entry->match.slots[slot]), 0);
    }
    listened_[slot] = 0;
    for (const Entry* entry : by_energy_) {
      const PucchSlot& place = entry->match.slots[slot];
      idle.exclude(is_format3(entry->format) ? pilot_part(place) : place.cover, place.shift);
      listened_[slot] |= 1 << place.shift;
    }
    idle_power_[slot] = idle.power(block_, slot);
    shift_energy_[slot] = block_.energy(slot, symbols);
    for (int shift = 0; shift < kPucchShifts; ++shift) {
      if (!idle.is_usable(shift)) continue;
      samples.push_back(idle_power_[slot][shift]);
      dimensions += idle.dimensions();
      fewest = std::min(fewest, idle.dimensions());
    }
  }
  noise_ = {samples.empty() ? INFINITY : noise_level(samples, static_cast<float>(fewest * block_.antennas())),
            static_cast<float>(dimensions * block_.antennas())};
}

bool PucchDecoder::is_crowded(lte::PucchFormat format) const {
  return is_format1(format) ? cell_.pucch.delta_shift == 1 : is_format2(format);
}

PucchDecoder::Spectrum PucchDecoder::spectrum(const Entry& entry, int slot) const {
  const PucchSlot& place = entry.match.slots[slot];
  const bool pilots_only = is_format3(entry.format);
  SlotCover signature = pilots_only ? pilot_part(place) : place.cover;
  const int length = pilots_only ? std::popcount(static_cast<unsigned>(place.pilots)) : place.symbols;
  for (Complex& factor : signature) factor *= 1 / std::sqrt(static_cast<float>(length));

  Spectrum spectrum{.shift = place.shift};
  for (int antenna = 0; antenna < block_.antennas(); ++antenna) {
    spectrum.rows[antenna] = block_.correlate(slot, antenna, std::span(signature).first(place.symbols));
    accumulate_power(spectrum.rows[antenna], spectrum.energy.data());
  }
  return spectrum;
}

// The lesser of two bounds. Leakage from afar varies slowly over the shifts, so the mean of the two
// neighbouring shifts measures it, while a UE's own spill has opposite signs there. Where those shifts may hold
// UEs, all that is left is to bound it by the energy on the other shifts.
float PucchDecoder::timing_leakage(const Entry& entry, const Spectrum& spectrum) const {
  const float noise = noise_.power * static_cast<float>(block_.antennas());
  float measured = -noise / 2;
  for (int antenna = 0; antenna < block_.antennas(); ++antenna) {
    measured += power(spectrum.rows[antenna][spectrum.at(-1)] + spectrum.rows[antenna][spectrum.at(1)]) / 4;
  }
  const float share = is_crowded(entry.format) ? kCrowdedLeakage : kLeakage;
  const auto excess = [&](int distance) { return spectrum.energy[spectrum.at(distance)] - noise; };
  float possible = 0;
  for (int distance = -5; distance <= 6; ++distance) {
    float leakage = share * kLeakageByDistance[std::abs(distance)] * excess(distance);
    // A neighbour spills to its other side too.
    if (std::abs(distance) == 1) leakage = std::min(leakage, 2 * positive(excess(2 * distance)));
    possible += leakage;
  }
  return positive(std::min(measured, possible));
}

// A UE whose phase moves within the slot shows in the idle space as well as under the other covers.
float PucchDecoder::frequency_leakage(int slot, const Spectrum& spectrum) const {
  const int shift = spectrum.shift;
  const float others = shift_energy_[slot][shift] - spectrum.energy[shift];
  const float measured = (idle_power_[slot][shift] - noise_.power) * static_cast<float>(block_.antennas());
  return positive(std::min(kMaxSlotSymbols * measured, kCoverLeakage * others));
}

// Format 2 has its shift to itself. What else is there came from UEs with other bits, and as much again may
// have matched by chance.
float PucchDecoder::foreign_energy(int slot, const Spectrum& spectrum) const {
  const float noise = noise_.power * static_cast<float>(block_.antennas() * (cell_.symbols_per_slot() - 1));
  return positive(shift_energy_[slot][spectrum.shift] - spectrum.energy[spectrum.shift] - 2 * noise);
}

void PucchDecoder::judge(const Entry& entry, lte::PucchResult& result) const {
  const PucchMatch& match = entry.match;
  const auto branches = static_cast<float>(2 * block_.antennas());
  const double allowed = entry.format == lte::PucchFormat::f1 ? kFalseRequest : kFalseAlarm;
  const float threshold = significance_threshold(std::ldexp(allowed, -match.free_bits));
  const auto elements =
      static_cast<float>(kPucchShifts * (match.slots[0].symbols + match.slots[1].symbols)) / 2;
  const float snr = (match.energy / noise_.power - branches) / (2 * elements);
  result.link.snr_db = snr_db(snr);
  if (!(significance(match.energy, branches, noise_) > threshold)) return;

  float leakage = 0;
  SlopeEstimate slope;
  for (const int slot : {0, 1}) {
    const Spectrum seen = spectrum(entry, slot);
    leakage += timing_leakage(entry, seen);
    leakage += is_format2(entry.format) ? foreign_energy(slot, seen) / 2 : frequency_leakage(slot, seen);
    for (const int side : {-1, 1}) {
      if (is_crowded(entry.format) && (listened_[slot] >> seen.at(side) & 1) != 0) continue;
      for (int antenna = 0; antenna < block_.antennas(); ++antenna) {
        const PaddedRow& row = seen.rows[antenna];
        slope.add(row[seen.shift], 1, row[seen.at(side)], twelfth_turns(kPucchShifts - side), noise_.power);
      }
    }
  }
  result.detected = significance(match.energy - kLeakageMargin * leakage, branches, noise_) > threshold;
  if (!result.detected) return;
  result.link.timing_ts = slope.delay_ts(1);
  result.link.snr_db = snr_db(snr / own_share(result.link.timing_ts));
}

}  // namespace ebb::phy
