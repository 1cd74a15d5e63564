#include "phy/downlink/epdcch_encoder.h"

#include <bit>

#include "lte/control_region.h"
#include "phy/coding/convolutional.h"
#include "phy/coding/crc.h"
#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {
namespace {

void clear_pair(int prb, int first_symbol, Grid& grid) {
  for (int symbol = first_symbol; symbol < grid.symbols(); ++symbol) {
    // Half a PRB is zeroed with a few plain stores, and a whole one with a slow string instruction.
    constexpr int kHalf = lte::kSubcarriersPerPrb / 2;
    for (const int half : {2 * prb, 2 * prb + 1}) set_zero(std::span(&grid.at(symbol, half * kHalf), kHalf));
  }
}

}  // namespace

EpdcchEncoder::EpdcchEncoder(const lte::Cell& cell, const EpdcchLayout& layout)
    : cell_(cell), layout_(&layout), symbols_(kMaxEpdcchElements) {}

lte::PrbSet EpdcchEncoder::encode(const lte::DownlinkRequest& request, int cfi, PerPort<Grid>& grids) {
  if (!cell_.epdcch) return {};
  const EpdcchSubframe subframe{request.tti, request.pattern.is_special(request.tti), cfi};
  const int control_symbols = lte::control_symbols(cell_, cfi);
  lte::PrbSet written;
  std::array<PortPrbs, lte::kMaxEpdcchSets> used{};
  for (const lte::Pdcch& dci : request.pdcch) {
    if (!dci.cces.set) continue;
    const EpdcchPlace place = layout_->place(subframe, dci.cces, dci.c_rnti.value_or(dci.rnti));
    if (place.elements.empty() || place.elements[0].in_pair < control_symbols * lte::kSubcarriersPerPrb)
      continue;
    for (unsigned rest = place.branches; rest != 0; rest &= rest - 1) {
      const int branch = std::countr_zero(rest);
      const int prb = place.prb(branch);
      used[*dci.cces.set][place.port(branch)].insert(prb);
      if (written.contains(prb)) continue;
      written.insert(prb);
      for (int port = 0; port < cell_.ports; ++port) clear_pair(prb, control_symbols, grids[port]);
    }
    add_dci(dci, place, request.tti, grids);
  }

  // Sets that overlap and are scrambled alike share their pilots. Otherwise each adds its own.
  const auto& sets = cell_.epdcch->sets;
  if (sets.size() == 2 && sets[0].scrambling_id == sets[1].scrambling_id) {
    for (int port = 0; port < kEpdcchPorts; ++port) used[1][port] -= used[0][port];
  }
  for (int set = 0; set < sets.size(); ++set) {
    if (used[set] != PortPrbs{}) add_pilots(subframe, sets[set], used[set], grids);
  }
  return written;
}

int EpdcchEncoder::crs_port(int port, int prb) const {
  const int second = cell_.cyclic_prefix == lte::CyclicPrefix::normal ? port / 2 : port;
  return (second + prb) & (cell_.ports - 1);
}

// TS 36.212 §5.3.3, TS 36.211 §6.8A.2 to §6.8A.5.
void EpdcchEncoder::add_dci(const lte::Pdcch& dci, const EpdcchPlace& place, lte::Tti tti,
                            PerPort<Grid>& grids) {
  const int count = static_cast<int>(place.elements.size());
  std::array<uint8_t, packed_bytes(2 * kMaxEpdcchElements)> bytes;
  const std::span coded = std::span(bytes).first(packed_bytes(2 * count));
  convolutional_encode(attach_crc(Crc::crc16, dci.payload, dci.rnti), coded);
  scramble(epdcch_seed(*place.set, tti), coded);
  modulate(lte::Modulation::qpsk, coded, 1, std::span(symbols_).first(count));

  std::array<Complex*, kEpdcchBranches> targets{};
  for (int branch = 0; branch < 2 * place.set->prbs.size(); ++branch) {
    targets[branch] = grids[crs_port(place.port(branch), place.prb(branch))].elements().data();
  }
  const Complex* symbol = symbols_.data();
  for (const MappedElement element : place.elements)
    std::memcpy(targets[element.branch] + element.in_grid, symbol++, sizeof(Complex));
}

void EpdcchEncoder::add_pilots(const EpdcchSubframe& subframe, const lte::EpdcchSet& set, const PortPrbs& used,
                               PerPort<Grid>& grids) const {
  const DmrsPattern pattern(cell_, subframe.special);
  const DmrsSequence sequence(pattern, subframe.tti, set.scrambling_id);
  for (const int prb : set.prbs) {
    for (int port = 0; port < kEpdcchPorts; ++port) {
      if (!used[port].contains(prb)) continue;
      Grid& grid = grids[crs_port(port, prb)];
      for (int couple = 0; couple < pattern.couples(); ++couple) {
        for (int column = 0; column < pattern.columns(); ++column) {
          const int subcarrier = prb * lte::kSubcarriersPerPrb + pattern.subcarrier(port, couple, column);
          const auto [first, second] = sequence.pilots(port, prb, couple, column);
          grid.at(pattern.symbol(couple), subcarrier) += first;
          grid.at(pattern.symbol(couple) + 1, subcarrier) += second;
        }
      }
    }
  }
}

}  // namespace ebb::phy
