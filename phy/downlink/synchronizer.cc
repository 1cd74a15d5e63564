#include "phy/downlink/synchronizer.h"

#include <cassert>
#include <cstdlib>

#include "phy/downlink/cell_search.h"
#include "phy/downlink/pbch_decoder.h"
#include "phy/downlink/tracker.h"

namespace ebb::phy {
namespace {

/// In subframes. Half a frame of search and a whole one of waiting for the PBCH fit in what is kept.
constexpr int kKeptSubframes = 20;
constexpr int kHistorySubframes = 30;
/// Over a longer gap, a small error in the drift adds up to a timing that the pilots cannot tell from the right
/// one.
constexpr int kLongestGap = 50;
/// Each failure at the PBCH makes it easier for another cell to take a sighted one's place.
constexpr float kScoreDecay = 0.8F;
/// So often the MIB is read again, to notice an eNB that has restarted on the same timing.
constexpr int kCheckPeriod = 8 * lte::kSubframesPerFrame;

lte::Cell with_prefix(lte::Cell cell, lte::CyclicPrefix prefix) {
  cell.cyclic_prefix = prefix;
  return cell;
}

lte::Cell with_identity(lte::Cell cell, const SightedCell& sighted) {
  cell.pci = sighted.pci;
  cell.duplex = sighted.duplex;
  return with_prefix(cell, sighted.cyclic_prefix);
}

/// From -period/2 up to period/2.
int centred_modulo(int64_t value, int period) { return lte::modulo(value + period / 2, period) - period / 2; }

}  // namespace

struct Synchronizer::Parts {
  explicit Parts(const Settings& settings)
      : carrier(settings.cell),
        found(settings.cell),
        history(settings.antennas, kHistorySubframes * subframe_samples),
        search(settings),
        pbch(settings.antennas),
        tracker(carrier, settings.antennas),
        normal_grid(with_prefix(carrier, lte::CyclicPrefix::normal), settings.antennas),
        extended_grid(with_prefix(carrier, lte::CyclicPrefix::extended), settings.antennas) {
    for (int antenna = 0; antenna < settings.antennas; ++antenna) {
      cut_samples[antenna].resize(subframe_samples);
      cut_view[antenna] = cut_samples[antenna];
    }
  }

  void push(int64_t time, const DownlinkSamples& samples);
  std::optional<AlignedSubframe> next();

  void restart_search();
  void note_sighting(SightedCell cell);
  void try_pbch();
  void lock(const lte::Cell& cell, const Broadcast& broadcast);
  bool has_restarted(ReceivedGrid& grid);
  ReceivedGrid& cut(const lte::Cell& cell);
  int64_t subframes_to_oldest(int64_t start, int step) const;

  const lte::Cell carrier;
  const int subframe_samples = carrier.samples_per_subframe();
  const int frame_samples = lte::kSubframesPerFrame * subframe_samples;
  /// So much of a subframe's first cyclic prefix may be missing.
  const int slack = carrier.fft_size() / 16;

  lte::Cell found;
  SampleHistory history;
  CellSearch search;
  PbchDecoder pbch;
  Tracker tracker;
  ReceivedGrid normal_grid;
  ReceivedGrid extended_grid;
  PerAntenna<AlignedVector<Complex>> cut_samples;
  DownlinkSamples cut_view{};

  std::optional<SightedCell> sighted;  ///< Its `frame_start` is that of the next frame to try.
  bool locked = false;
  lte::Tti tti{};  ///< Of the tracker's subframe.
  /// The last that was handed out, with no samples.
  std::optional<AlignedSubframe> last;
};

void Synchronizer::Parts::push(int64_t time, const DownlinkSamples& samples) {
  assert(std::ssize(samples[0]) <= subframe_samples);
  if (time != history.end()) {
    const bool keeps_lock =
        locked && time > history.end() && time - history.end() <= kLongestGap * subframe_samples;
    history.restart(time);
    if (!keeps_lock) restart_search();
  }
  history.forget_before(time - kKeptSubframes * subframe_samples);
  history.append(samples);
  if (locked) return;

  if (const auto cell = search.advance(history)) note_sighting(*cell);
  while (sighted && sighted->frame_start + subframe_samples <= history.end()) try_pbch();
}

std::optional<AlignedSubframe> Synchronizer::Parts::next() {
  if (!locked) return std::nullopt;
  if (const int64_t missed = subframes_to_oldest(tracker.subframe_start(), 1); missed > 0) {
    tracker.advance(missed);
    tti = tti + missed;
  }
  const int64_t start = tracker.subframe_start();
  if (start + subframe_samples > history.end()) return std::nullopt;

  ReceivedGrid& grid = cut(found);
  // Subframes 0 and 5 are downlink under every pattern.
  if (tti.subframe() % kSubframesPerHalfFrame == 0) tracker.update(found, tti, grid);
  if (tracker.is_lost() || (tti.in_cycle() % kCheckPeriod == 0 && has_restarted(grid))) {
    restart_search();
    return std::nullopt;
  }

  last = {tti, start};
  ++tti;
  tracker.advance(1);
  history.forget_before(tracker.subframe_start() - slack);
  return AlignedSubframe{last->tti, start, cut_view};
}

void Synchronizer::Parts::restart_search() {
  locked = false;
  sighted.reset();
  search.restart(history.begin());
}

void Synchronizer::Parts::note_sighting(SightedCell cell) {
  if (sighted) {
    const int shift = centred_modulo(cell.frame_start - sighted->frame_start, frame_samples);
    if (cell.pci == sighted->pci && cell.duplex == sighted->duplex &&
        cell.cyclic_prefix == sighted->cyclic_prefix && std::abs(shift) <= slack) {
      cell.frame_start = sighted->frame_start + shift;
      sighted = cell;
      return;
    }
    if (cell.score < sighted->score) return;
  }
  cell.frame_start += subframes_to_oldest(cell.frame_start, lte::kSubframesPerFrame) * subframe_samples;
  sighted = cell;
  pbch.reset();
}

void Synchronizer::Parts::try_pbch() {
  const lte::Cell cell = with_identity(carrier, *sighted);
  tracker.restart(sighted->frame_start, sighted->offset_hz);
  tracker.update(cell, lte::Tti(0), cut(cell));
  if (const auto broadcast = pbch.decode(cell, cut(cell))) return lock(cell, *broadcast);
  sighted->frame_start += frame_samples;
  sighted->score *= kScoreDecay;
}

void Synchronizer::Parts::lock(const lte::Cell& cell, const Broadcast& broadcast) {
  locked = true;
  sighted.reset();
  found = cell;
  found.prbs = broadcast.mib.prbs;
  found.phich = broadcast.mib.phich;
  found.ports = broadcast.ports;

  const int64_t back = subframes_to_oldest(tracker.subframe_start(), 1);
  tracker.advance(back);
  tti = lte::Tti(lte::modulo(broadcast.mib.sfn * lte::kSubframesPerFrame + back, lte::kSubframesPerCycle));
  if (!last) return;
  const lte::Tti expected = last->tti + (tracker.subframe_start() - last->time) / subframe_samples;
  tti = expected + centred_modulo(tti - expected, lte::kSubframesPerCycle);
  if (tti <= last->tti) tti = last->tti + 1 + lte::modulo(tti - last->tti - 1, lte::kSubframesPerCycle);
}

bool Synchronizer::Parts::has_restarted(ReceivedGrid& grid) {
  pbch.reset();
  const auto broadcast = pbch.decode(found, grid);
  return broadcast && (broadcast->mib.sfn != tti.sfn() || broadcast->ports != found.ports);
}

/// Takes the tracker's subframe out of the history.
ReceivedGrid& Synchronizer::Parts::cut(const lte::Cell& cell) {
  const double frequency = static_cast<double>(tracker.offset_hz()) / carrier.sample_rate();
  for (int antenna = 0; antenna < history.antennas(); ++antenna) {
    history.read(antenna, tracker.subframe_start(), frequency, cut_samples[antenna]);
  }
  ReceivedGrid& grid = cell.cyclic_prefix == lte::CyclicPrefix::normal ? normal_grid : extended_grid;
  grid.begin(cut_view);
  return grid;
}

/// How many subframes, a multiple of `step`, lead from one at `start` to the oldest that the history has.
int64_t Synchronizer::Parts::subframes_to_oldest(int64_t start, int step) const {
  const int64_t distance = history.begin() - slack - start;
  return (distance + lte::modulo(-distance, step * subframe_samples)) / subframe_samples;
}

Synchronizer::Synchronizer(const Settings& settings) : parts_(std::make_unique<Parts>(settings)) {}

Synchronizer::Synchronizer(Synchronizer&&) noexcept = default;
Synchronizer& Synchronizer::operator=(Synchronizer&&) noexcept = default;
Synchronizer::~Synchronizer() = default;

void Synchronizer::push(int64_t time, const DownlinkSamples& samples) { parts_->push(time, samples); }

std::optional<AlignedSubframe> Synchronizer::next() { return parts_->next(); }

bool Synchronizer::locked() const { return parts_->locked; }

const lte::Cell& Synchronizer::found_cell() const { return parts_->found; }

float Synchronizer::frequency_offset_hz() const { return parts_->tracker.offset_hz(); }

}  // namespace ebb::phy
