#include "phy/uplink/pucch_decoder.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lte/pucch_resource.h"

namespace ebb::phy {
namespace {

/// The significance at which silence is taken for a PUCCH once in 1000, by the bits that the match was free in.
const std::array<float, kMaxAckBits + 1> kThresholds = []() noexcept {
  std::array<float, kMaxAckBits + 1> thresholds{};
  for (int bits = 0; bits <= kMaxAckBits; ++bits)
    thresholds[bits] = significance_threshold(std::ldexp(1e-3, -bits));
  return thresholds;
}();
/// A scheduling request is listened for far more often than it comes.
const float kRequestThreshold = significance_threshold(1e-4);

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
    : block_(cell, references),
      cell_(cell),
      references_(references),
      pairs_(lte::kMaxPucchs),
      wide_(lte::kMaxPucchs) {
  entries_.reserve(lte::kMaxPucchs);
  by_energy_.reserve(lte::kMaxPucchs);
}

void PucchDecoder::decode(std::span<const Grid> grids, lte::Tti tti,
                          std::span<const lte::PucchReception> receptions,
                          std::span<lte::PucchResult> results) {
  lte::PrbSet pairs;
  for (size_t i = 0; i < receptions.size(); ++i) {
    const lte::Pucch& pucch = receptions[i].pucch;
    pairs_[i].fill(-1);
    for (int part = 0; part < pucch_parts(pucch) && is_valid(cell_, pucch); ++part) {
      pairs.insert(pairs_[i][part] = lte::pucch_index(cell_, pucch.format, pucch_part(pucch, part).resource));
    }
    if (pucch_parts(pucch) > 1) wide_[i] = {};
  }

  // From the band's edges inward, so a second part comes after its first.
  for (int pair = 0; pair < cell_.prbs; ++pair) {
    if (!pairs.contains(pair)) continue;
    block_.load(grids, tti, pair);
    gather(tti, receptions, pair);
    measure_noise();
    for (const Entry& entry : entries_) {
      Evidence narrow;
      const bool wide = pucch_parts(receptions[entry.index].pucch) > 1;
      Evidence& evidence = wide ? wide_[entry.index].evidence : narrow;
      evidence.noise = {evidence.noise.power + noise_.power, evidence.noise.count + noise_.count};
      ++evidence.parts;
      if (wide || stands_out(entry, evidence)) add_evidence(entry, evidence);
      if (!wide || entry.part == 1) conclude(entry, evidence, results[entry.index]);
    }
  }
}

void PucchDecoder::gather(lte::Tti tti, std::span<const lte::PucchReception> receptions, int pair) {
  entries_.clear();
  PucchObservations narrow;
  for (int i = 0; i < std::ssize(receptions); ++i) {
    if (pairs_[i][0] != pair && pairs_[i][1] != pair) continue;
    const int part = pairs_[i][0] == pair ? 0 : 1;
    const lte::Pucch pucch = pucch_part(receptions[i].pucch, part);
    Entry& entry = entries_.emplace_back(Entry{i, part, pucch.format});
    for (const int slot : {0, 1}) entry.slots[slot] = pucch_slot(cell_, references_, tti, pucch, slot);

    narrow.clear();
    PucchObservations& observations = pucch_parts(pucch) > 1 ? wide_[i].observations : narrow;
    observe_pucch(pucch.format, entry.slots, block_, part, observations);
    if (part + 1 == pucch_parts(pucch))
      entry.match = match_pucch(cell_, tti, receptions[i], observations, entry.slots);
    if (!std::isfinite(entry.match.energy)) entry.match.energy = 0;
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
    for (const Entry& entry : entries_) symbols = std::min(symbols, entry.slots[slot].symbols);
    IdleSpace idle(symbols);
    // The data of format 3 covers every shift, so it must not be what is left over.
    for (const Entry* entry : by_energy_) {
      if (is_format3(entry->format)) idle.exclude(data_part(entry->slots[slot]), 0);
    }
    listened_[slot] = 0;
    for (const Entry* entry : by_energy_) {
      const PucchSlot& place = entry->slots[slot];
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
  const PucchSlot& place = entry.slots[slot];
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

void PucchDecoder::add_evidence(const Entry& entry, Evidence& evidence) const {
  for (const int slot : {0, 1}) {
    const Spectrum seen = spectrum(entry, slot);
    evidence.leakage += timing_leakage(entry, seen);
    evidence.leakage +=
        is_format2(entry.format) ? foreign_energy(slot, seen) / 2 : frequency_leakage(slot, seen);
    for (const int side : {-1, 1}) {
      if (is_crowded(entry.format) && (listened_[slot] >> seen.at(side) & 1) != 0) continue;
      for (int antenna = 0; antenna < block_.antennas(); ++antenna) {
        const PaddedRow& row = seen.rows[antenna];
        evidence.slope.add(row[seen.shift], 1, row[seen.at(side)], twelfth_turns(kPucchShifts - side),
                           noise_.power);
      }
    }
  }
}

bool PucchDecoder::stands_out(const Entry& entry, const Evidence& evidence) const {
  const auto parts = static_cast<float>(evidence.parts);
  const float threshold =
      entry.format == lte::PucchFormat::f1 ? kRequestThreshold : kThresholds[entry.match.free_bits];
  return significance(entry.match.energy - kLeakageMargin * evidence.leakage,
                      parts * static_cast<float>(2 * block_.antennas()),
                      {evidence.noise.power / parts, evidence.noise.count}) > threshold;
}

void PucchDecoder::conclude(const Entry& entry, const Evidence& evidence, lte::PucchResult& result) const {
  result.uci = entry.match.uci;
  result.detected = stands_out(entry, evidence);
  result.link.timing_ts = result.detected ? evidence.slope.delay_ts(1) : 0;
  const float excess = entry.match.energy / evidence.noise.power - static_cast<float>(2 * block_.antennas());
  const auto elements = static_cast<float>(kPucchShifts * (entry.slots[0].symbols + entry.slots[1].symbols));
  result.link.snr_db = snr_db(excess / elements / own_share(result.link.timing_ts));
}

}  // namespace ebb::phy
