#include "sim/conformance/trials.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>

#include "lte/channel_selection.h"
#include "lte/mcs.h"
#include "lte/prach.h"
#include "sim/conformance/air.h"

namespace ebb::sim::conformance {
namespace {

constexpr lte::Rnti kRnti = 1234;
constexpr int kMaxTransmissions = 4;  // Table 8.2.1-1
constexpr int kCqiBits = 4;

/// Table A.9-1. The first is the UE under test.
struct Neighbour {
  int resource;
  float power_db;
};
constexpr std::array<Neighbour, 4> kSharedPrb = {{{2, 0}, {1, 0}, {7, -3}, {14, 3}}};

/// Table A.6-1, with a configuration index for each format.
struct TestPreamble {
  lte::PrachConfig config;
  int index;
};
constexpr std::array<TestPreamble, 5> kPreambles = {
    {{{3, 22, 1, 4}, 32}, {{23, 22, 13, 4}, 2}, {{33, 22, 13, 4}, 0}, {{43, 22, 0, 4}, 0}, {{51, 0, 4, 0}, 0}}};

/// SplitMix64's output function.
uint64_t mix(uint64_t x) {
  x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
  x = (x ^ x >> 27) * 0x94D049BB133111EB;
  return x ^ x >> 31;
}

lte::Cell cell_for(const Requirement& requirement) {
  lte::Cell cell{
      .pci = 150, .prbs = requirement.cell_prbs, .cyclic_prefix = requirement.cyclic_prefix, .rx_antennas = 2};
  if (requirement.signal == Signal::prach) {
    cell.tdd.config = 0;  // It has room for every format.
    cell.prach = kPreambles[requirement.preamble_format].config;
  }
  return cell;
}

class Bench {
 public:
  Bench(const Requirement& requirement, std::span<const float> snrs_db, uint64_t seed)
      : requirement_(requirement),
        seed_(mix(seed)),
        cell_(cell_for(requirement)),
        air_(cell_, requirement.channel, kSharedPrb.size(), lte::preamble_format(cell_).subframes,
             static_cast<int>(snrs_db.size()), seed_),
        transmissions_(snrs_db.size()),
        payload_(requirement.reference.block.bytes()) {
    for (const float snr_db : snrs_db) tallies.push_back({.snr_db = snr_db});
  }

  void run(int trial) {
    switch (requirement_.signal) {
      case Signal::pusch:
        return throughput(trial);
      case Signal::pusch_ack:
        return ack_on_pusch(trial);
      case Signal::pucch_1a:
        return format1a(trial, std::span(kSharedPrb).first(1));
      case Signal::pucch_1a_shared:
        return format1a(trial, kSharedPrb);
      case Signal::pucch_selection:
        return channel_selection(trial);
      case Signal::pucch_2:
        return format2(trial);
      case Signal::pucch_3:
        return format3(trial);
      case Signal::prach:
        return preamble(trial);
    }
  }

  std::vector<Tally> tallies;

 private:
  bool sends() const { return requirement_.fault != Fault::false_alarm; }
  uint64_t random(int trial, int part = 0) const { return mix(mix(seed_ + trial) + part); }

  void start(lte::Tti tti) {
    request_.tti = tti;
    request_.pusch.clear();
    request_.pucch.clear();
    air_.start(tti);
  }
  /// In one of the four uplink subframes, a second after the trial before so that it fades on its own.
  void start_apart(int trial) { start(lte::Tti(int64_t{trial} * 1010 + std::array{2, 3, 7, 8}[trial % 4])); }

  lte::Pusch reference_pusch() const {
    const ReferenceChannel& reference = requirement_.reference;
    return {.rnti = kRnti,
            .prbs = {(cell_.prbs - reference.prbs) / 2, reference.prbs},
            .block = reference.block,
            .initial_prbs = reference.prbs};
  }
  void send_pusch(const lte::Pusch& pusch, int block, const lte::Uci& uci = {}) {
    for (int i = 0; i < std::ssize(payload_); ++i)
      payload_[i] = static_cast<uint8_t>(random(block, i / 8) >> i % 8 * 8);
    air_.send(0, {.tti = request_.tti, .pusch = {{pusch, payload_}}, .uci = uci});
  }
  void send_pucch(const lte::Pucch& pucch, const lte::Uci& uci, int ue = 0, float power_db = 0) {
    air_.send(ue, {.tti = request_.tti, .pucch = {{pucch, power_db}}, .uci = uci});
  }

  /// Receives at each SNR, and tallies the bits that `acks` says were received as ACK.
  template <class Acks>
  void count_acks(unsigned sent, int size, Acks acks) {
    const unsigned all = (1U << size) - 1;
    const unsigned counted = !sends() ? all : requirement_.fault == Fault::miss ? sent : all & ~sent;
    for (Tally& tally : tallies) {
      const unsigned received = acks(air_.receive(tally.snr_db, request_));
      tally.errors += std::popcount(counted & (requirement_.fault == Fault::miss ? ~received : received));
      tally.chances += std::popcount(counted);
    }
  }
  static unsigned first_pucch_acks(const lte::UplinkIndication& found) {
    return found.pucch[0].detected ? static_cast<unsigned>(found.pucch[0].uci.ack.word()) : 0;
  }

  // One HARQ process of configuration 1 is followed without a break, since in slow fading a block that took
  // long is followed by more of them. SNRs that are equally far into a block share its signal.
  void throughput(int trial) {
    start(lte::Tti(int64_t{trial} * lte::kSubframesPerFrame + 2));
    const std::vector<int> before = transmissions_;
    for (int n = 0; n < kMaxTransmissions; ++n) {
      if (std::find(before.begin(), before.end(), n) == before.end()) continue;
      lte::Pusch pusch = reference_pusch();
      pusch.block.rv = lte::rv_of_transmission(n);
      air_.clear_signal();
      send_pusch(pusch, trial - n);
      for (int i = 0; i < std::ssize(tallies); ++i) {
        if (before[i] != n) continue;
        request_.pusch = {{.pusch = pusch, .soft_buffer = i, .new_data = n == 0}};
        const lte::UplinkIndication& found = air_.receive(tallies[i].snr_db, request_);
        const lte::PuschResult& result = found.pusch[0];
        const bool delivered =
            result.crc && std::equal(payload_.begin(), payload_.end(), found.blocks[result.data].begin());
        tallies[i].errors += delivered ? 0 : 1;
        ++tallies[i].chances;
        transmissions_[i] = result.crc ? 0 : (n + 1) % kMaxTransmissions;
      }
    }
  }

  void ack_on_pusch(int trial) {
    start_apart(trial);
    lte::Pusch with_ack = reference_pusch();
    with_ack.uci = {.ack_bits = 1, .beta = {.ack = requirement_.beta_index}};
    send_pusch(sends() ? with_ack : reference_pusch(), trial, {.ack = {1, 1}});
    request_.pusch.push_back({.pusch = with_ack});
    count_acks(1, 1, [](const lte::UplinkIndication& found) {
      return found.pusch[0].ack_detected && found.pusch[0].uci.ack[0] ? 1U : 0U;
    });
  }

  void format1a(int trial, std::span<const Neighbour> ues) {
    start_apart(trial);
    for (int ue = 0; ue < std::ssize(ues); ++ue) {
      const lte::Pucch pucch{.format = lte::PucchFormat::f1a, .resource = ues[ue].resource, .ack_bits = 1};
      request_.pucch.push_back({pucch});
      if (ue > 0 || sends())
        send_pucch(pucch, {.ack = {ue == 0 ? 1 : random(trial, ue), 1}}, ue, ues[ue].power_db);
    }
    count_acks(1, 1, first_pucch_acks);
  }

  void channel_selection(int trial) {
    constexpr int kSize = lte::kMaxSelectionChannels;
    constexpr unsigned kAll = (1U << kSize) - 1;
    constexpr auto kTables = lte::SelectionTables::release10;
    start_apart(trial);
    for (int channel = 0; channel < kSize; ++channel) {
      request_.pucch.push_back({{.format = lte::PucchFormat::f1b, .resource = channel, .ack_bits = 2}});
    }
    std::array<lte::AckState, kSize> states{};
    states.fill(lte::AckState::ack);
    if (const auto selection = lte::select_channel(kTables, states); selection && sends()) {
      send_pucch(request_.pucch[selection->channel].pucch, {.ack = selection->bits});
    }
    count_acks(kAll, kSize, [](const lte::UplinkIndication& found) {
      const auto* best =
          std::max_element(found.pucch.begin(), found.pucch.end(), [](const auto& a, const auto& b) {
            return std::pair(a.detected, a.link.snr_db) < std::pair(b.detected, b.link.snr_db);
          });
      const lte::Selection selection{static_cast<int>(best - found.pucch.begin()), best->uci.ack};
      return best->detected ? lte::selected_acks(kTables, kSize, selection, kAll) : 0;
    });
  }

  void format2(int trial) {
    start_apart(trial);
    const lte::Pucch pucch{.rnti = kRnti, .format = lte::PucchFormat::f2, .csi_bits = kCqiBits};
    const lte::Bits report(random(trial), kCqiBits);
    request_.pucch.push_back({pucch});
    if (sends()) send_pucch(pucch, {.cqi = report});
    for (Tally& tally : tallies) {
      const lte::PucchResult& result = air_.receive(tally.snr_db, request_).pucch[0];
      const bool missed = result.uci.cqi != report || (requirement_.fault == Fault::miss && !result.detected);
      tally.errors += (sends() ? missed : result.detected) ? 1 : 0;
      ++tally.chances;
    }
  }

  void format3(int trial) {
    start_apart(trial);
    const lte::Pucch pucch{.rnti = kRnti,
                           .format = lte::PucchFormat::f3,
                           .ack_bits = requirement_.ack_bits,
                           .wide = requirement_.wide};
    const lte::Bits acks(random(trial), pucch.ack_bits);
    request_.pucch.push_back({pucch});
    if (sends()) send_pucch(pucch, {.ack = acks});
    if (requirement_.fault != Fault::lost_message) {
      count_acks(static_cast<unsigned>(acks.word()), acks.size(), first_pucch_acks);
      return;
    }
    for (Tally& tally : tallies) {
      const lte::PucchResult& result = air_.receive(tally.snr_db, request_).pucch[0];
      tally.errors += result.detected && result.uci.ack == acks ? 0 : 1;
      ++tally.chances;
    }
  }

  // The preamble comes half its zero correlation zone late, and 0 to 0.9 µs more.
  void preamble(int trial) {
    lte::Tti tti(int64_t{trial} * 1010);
    while (lte::prach_occasions(cell_, tti).empty()) ++tti;
    start(tti);
    request_.prach = {lte::prach_occasions(cell_, tti)[0]};
    const int index = kPreambles[requirement_.preamble_format].index;
    const lte::PreambleFormat format = lte::preamble_format(cell_);
    const double lag_us = (format.number == 4 ? 1e6 / 7500 : 1e6 / 1250) / format.length;
    const double samples_per_us = cell_.sample_rate() * 1e-6;
    const auto delay = static_cast<int>(
        (lte::prach_shift_step(cell_).value_or(0) * lag_us / 2 + 0.1 * (trial % 10)) * samples_per_us);
    if (sends()) air_.send(0, {.tti = tti, .preamble = {{request_.prach[0], index}}}, delay);

    // §8.4.2: the strongest paths of ETU lie 0.31 µs after its first.
    const bool fading = requirement_.channel.model != radio::ChannelModel::awgn;
    const double due_us = delay / samples_per_us + (fading ? 0.31 : 0);
    for (Tally& tally : tallies) {
      const auto& found = air_.receive(tally.snr_db, request_).preambles;
      const bool right =
          found.size() == 1 && found[0].preamble == index &&
          std::abs(found[0].timing_advance * 16e3 / lte::kTsPerSubframe - due_us) <= (fading ? 2.08 : 1.04);
      tally.errors += (sends() ? right : found.empty()) ? 0 : 1;
      ++tally.chances;
    }
  }

  const Requirement& requirement_;
  uint64_t seed_;
  lte::Cell cell_;
  Air air_;
  lte::UplinkRequest request_{};
  std::vector<int> transmissions_;  ///< By SNR: how often its block has been sent.
  std::vector<uint8_t> payload_;
};

}  // namespace

std::vector<Tally> run_trials(const Requirement& requirement, std::span<const float> snrs_db, int trials,
                              uint64_t seed) {
  const auto bench = std::make_unique<Bench>(requirement, snrs_db, seed);
  for (int trial = 0; trial < trials; ++trial) bench->run(trial);
  return bench->tallies;
}

}  // namespace ebb::sim::conformance
