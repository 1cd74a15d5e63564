#include "phy/downlink/transmitter.h"

#include <algorithm>
#include <vector>

#include "lte/special_subframe.h"
#include "phy/downlink/control_encoder.h"
#include "phy/downlink/epdcch_encoder.h"
#include "phy/downlink/pbch.h"
#include "phy/downlink/pdsch_encoder.h"
#include "phy/downlink/sync_signals.h"
#include "phy/dsp/ofdm.h"

namespace ebb::phy {
namespace {

/// One subframe in flight.
struct Slot {
  Slot(const lte::Cell& cell, const ControlLayout& layout, const EpdcchLayout& epdcch_layout)
      : control(cell, layout), epdcch(cell, epdcch_layout) {
    for (int port = 0; port < cell.ports; ++port) grids[port] = Grid(cell);
  }

  const lte::DownlinkRequest* request = nullptr;
  int cfi = 1;
  int symbols = 0;                              ///< How many are sent.
  std::array<bool, lte::kMaxPdschs> encoded{};  ///< By entry of the request.
  lte::PrbSet epdcch_prbs;
  PerPort<Grid> grids;
  ControlEncoder control;
  EpdcchEncoder epdcch;
};

/// The PRBs of one symbol that the stages before have written.
lte::PrbSet written_prbs(const lte::Cell& cell, const Slot& slot, int symbol) {
  if (symbol >= slot.symbols) return {};
  if (symbol < lte::control_symbols(cell, slot.cfi)) return lte::PrbSet({0, cell.prbs});
  lte::PrbSet prbs = slot.epdcch_prbs;
  for (int entry = 0; entry < slot.request->pdsch.size(); ++entry) {
    const lte::Pdsch& pdsch = slot.request->pdsch[entry].pdsch;
    if (slot.encoded[entry] && symbol >= pdsch_start_symbol(cell, slot.cfi, pdsch) &&
        symbol < pdsch_end_symbol(cell, pdsch)) {
      prbs |= pdsch.prbs[symbol / cell.symbols_per_slot()];
    }
  }
  return prbs;
}

void clear_unwritten(const lte::Cell& cell, lte::PrbSet written, std::span<Complex> row) {
  if (written.empty()) return set_zero(row);
  for (lte::PrbSet rest = lte::PrbSet({0, cell.prbs}) - written; !rest.empty();) {
    lte::PrbRange range{rest.first(), 1};
    while (rest.contains(range.end())) ++range.count;
    set_zero(row.subspan(range.start * lte::kSubcarriersPerPrb, range.count * lte::kSubcarriersPerPrb));
    rest -= lte::PrbSet(range);
  }
}

/// Port 0 alone sends it, so that no receiver sits where two ports cancel.
void map_sync_signal(const lte::Cell& cell, const SyncSequence& sequence, int port, std::span<Complex> row) {
  const std::span centre = row.subspan(centre_start(cell), kCentreSubcarriers);
  set_zero(centre);
  if (port == 0) std::copy(sequence.begin(), sequence.end(), &centre[kSyncGuard]);
}

void map_crs(const lte::Cell& cell, lte::Tti tti, int port, int symbol, std::span<Complex> row) {
  const CrsSequence crs(cell, tti, symbol);
  int subcarrier = first_pilot(cell, port, symbol);
  for (const Complex pilot : crs.pilots()) {
    row[subcarrier] = pilot;
    subcarrier += kPilotSpacing;
  }
}

}  // namespace

struct DownlinkTransmitter::Parts {
  lte::Cell cell;
  ControlLayout layout{cell};
  EpdcchLayout epdcch_layout{cell};
  OfdmModulator modulator{cell, Link::downlink};
  SyncSequence pss = pss_sequence(cell.pci % kSectors);
  std::array<SyncSequence, 2> sss = {sss_sequence(cell.pci, 0), sss_sequence(cell.pci, 1)};
  std::vector<Slot> slots{};
  std::vector<PdschEncoder> workers{};
};

DownlinkTransmitter::DownlinkTransmitter(const lte::Cell& cell, Capacity capacity) : parts_(new Parts{cell}) {
  for (int i = 0; i < capacity.slots; ++i)
    parts_->slots.emplace_back(cell, parts_->layout, parts_->epdcch_layout);
  for (int i = 0; i < capacity.workers; ++i) parts_->workers.emplace_back(cell);
}

DownlinkTransmitter::DownlinkTransmitter(DownlinkTransmitter&&) noexcept = default;
DownlinkTransmitter& DownlinkTransmitter::operator=(DownlinkTransmitter&&) noexcept = default;
DownlinkTransmitter::~DownlinkTransmitter() = default;

void DownlinkTransmitter::transmit(const lte::DownlinkRequest& request, const PortSamples& samples) {
  begin(0, request);
  encode_control(0);
  for (int entry = 0; entry < request.pdsch.size(); ++entry) encode_pdsch(0, entry, 0);
  for (int port = 0; port < parts_->cell.ports; ++port) modulate(0, port, samples[port]);
}

void DownlinkTransmitter::begin(int slot, const lte::DownlinkRequest& request) {
  Slot& state = parts_->slots[slot];
  state.request = &request;
  state.cfi = std::clamp(request.cfi, 1, kMaxCfi);
  state.symbols = lte::downlink_symbols(parts_->cell, request.pattern, request.tti);
  state.encoded = {};
}

void DownlinkTransmitter::encode_control(int slot) {
  Slot& state = parts_->slots[slot];
  if (state.symbols == 0) return;
  state.control.encode(*state.request, state.cfi, state.grids);
  state.epdcch_prbs = state.epdcch.encode(*state.request, state.cfi, state.grids);
}

void DownlinkTransmitter::encode_pdsch(int slot, int entry, int worker) {
  Slot& state = parts_->slots[slot];
  const lte::DownlinkRequest& request = *state.request;
  const lte::PdschTransmission& transmission = request.pdsch[entry];
  if (pdsch_start_symbol(parts_->cell, state.cfi, transmission.pdsch) <
      lte::control_symbols(parts_->cell, state.cfi))
    return;
  const PdschLayout layout(parts_->cell, request.tti, state.cfi, transmission.pdsch);
  if (state.symbols == 0 || !layout.is_usable()) return;
  parts_->workers[worker].encode(
      layout, {request.blocks[transmission.data[0]], request.blocks[transmission.data[1]]}, state.grids);
  state.encoded[entry] = true;
}

void DownlinkTransmitter::modulate(int slot, int port, std::span<Complex> samples) {
  const lte::Cell& cell = parts_->cell;
  Slot& state = parts_->slots[slot];
  const lte::Tti tti = state.request->tti;
  Grid& grid = state.grids[port];
  const int symbols = std::ssize(samples) < cell.samples_per_subframe() ? state.symbols : cell.symbols();

  std::array<bool, 14> silent{};
  for (int symbol = 0; symbol < symbols; ++symbol) {
    const lte::PrbSet written = written_prbs(cell, state, symbol);
    clear_unwritten(cell, written, grid.row(symbol));
    silent[symbol] = written.empty() && !is_pbch_symbol(cell, tti, symbol);
  }

  const auto add_sync_signal = [&](SyncPlace place, const SyncSequence& sequence) {
    if (!place.is_in(tti)) return;
    map_sync_signal(cell, sequence, port, grid.row(place.symbol));
    silent[place.symbol] = false;
  };
  add_sync_signal(pss_place(cell), parts_->pss);
  add_sync_signal(sss_place(cell), parts_->sss[tti.subframe() / kSubframesPerHalfFrame]);
  if (tti.subframe() == 0) map_pbch(cell, tti.sfn(), port, grid);

  for (int symbol = 0; symbol < symbols; ++symbol) {
    if (symbol < state.symbols && has_crs(cell, symbol)) {
      map_crs(cell, tti, port, symbol, grid.row(symbol));
    } else if (silent[symbol]) {
      const int start = symbol_start(cell, symbol);
      set_zero(samples.subspan(start, symbol_start(cell, symbol + 1) - start));
      continue;
    }
    parts_->modulator.modulate_symbol(grid.row(symbol), symbol, samples);
  }
}

const Grid& DownlinkTransmitter::grid(int slot, int port) const { return parts_->slots[slot].grids[port]; }

}  // namespace ebb::phy
