#include "phy/dsp/ofdm.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "phy/dsp/vector_math.h"

namespace ebb::phy {
namespace {

float unit_gain(int fft_size) { return 1 / std::sqrt(static_cast<float>(fft_size)); }

/// exp(jπn/N): half a subcarrier, with n = 0 at the end of the cyclic prefix.
AlignedVector<Complex> half_shift(int size) {
  AlignedVector<Complex> shift(size);
  for (int n = 0; n < size; ++n) shift[n] = phasor(0.5 * n / size);
  return shift;
}

/// The samples that are most likely to be wanted next. A subframe's are too many to stay in the cache.
std::span<const Complex> symbol_after(const lte::Cell& cell, int symbol, std::span<const Complex> subframe) {
  const auto rest = subframe.subspan(symbol_start(cell, symbol + 1));
  return rest.first(std::min<size_t>(rest.size(), cell.fft_size() + prefix_samples(cell, symbol + 1)));
}

/// From the subcarriers, lowest first, to a symbol's body. The uplink's half subcarrier is still to be added.
RadixFft::Shape modulation(const lte::Cell& cell, Link link) {
  const int half = cell.subcarriers() / 2;
  return {.size = cell.fft_size(),
          .sign = 1,
          .gain = unit_gain(cell.fft_size()),
          .first_input = -half,
          .inputs = 2 * half,
          .gap = link == Link::downlink ? half : 2 * half};
}

/// From a window that opens `advance` samples early to the subcarriers, lowest first and with the downlink's
/// DC.
RadixFft::Shape demodulation(const lte::Cell& cell, Link link, int advance) {
  const int half = cell.subcarriers() / 2;
  return {.size = cell.fft_size(),
          .gain = unit_gain(cell.fft_size()),
          .first_input = -advance,
          .first_output = link == Link::uplink ? 0.5 - half : -half,
          .outputs = 2 * half + (link == Link::uplink ? 0 : 1)};
}

}  // namespace

// TS 36.211 Tables 5.6-1 and 6.12-1.
int prefix_samples(const lte::Cell& cell, int symbol) {
  const int ts = cell.cyclic_prefix == lte::CyclicPrefix::extended ? 512 : symbol % 7 == 0 ? 160 : 144;
  return ts * cell.fft_size() / 2048;
}

int symbol_start(const lte::Cell& cell, int symbol) {
  const int slot = symbol / cell.symbols_per_slot();
  const int in_slot = symbol % cell.symbols_per_slot();
  const int longer_first = in_slot > 0 ? prefix_samples(cell, 0) - prefix_samples(cell, 1) : 0;
  return slot * cell.samples_per_subframe() / 2 + in_slot * (cell.fft_size() + prefix_samples(cell, 1)) +
         longer_first;
}

OfdmModulator::OfdmModulator(const lte::Cell& cell, Link link)
    : cell_(cell),
      link_(link),
      ifft_(&RadixFft::of(modulation(cell, link))),
      half_shift_(half_shift(link == Link::uplink ? cell.fft_size() : 0)) {}

void OfdmModulator::modulate(const Grid& grid, std::span<Complex> subframe) const {
  for (int symbol = 0; symbol < cell_.symbols(); ++symbol) modulate_symbol(grid.row(symbol), symbol, subframe);
}

void OfdmModulator::modulate_symbol(std::span<const Complex> row, int symbol,
                                    std::span<Complex> subframe) const {
  assert(std::ssize(row) == cell_.subcarriers() && std::ssize(subframe) >= symbol_start(cell_, symbol + 1));
  const int prefix = prefix_samples(cell_, symbol);
  const std::span body = subframe.subspan(symbol_start(cell_, symbol) + prefix, cell_.fft_size());
  (*ifft_)(row.data(), body.data(), {symbol_after(cell_, symbol, subframe)});
  if (link_ == Link::uplink) multiply(body, half_shift_.data(), body.data());
  // Half a subcarrier turns by half a turn over the symbol.
  scale(body.last(prefix), link_ == Link::uplink ? -1 : 1, body.data() - prefix);
}

OfdmDemodulator::OfdmDemodulator(const lte::Cell& cell, Link link, int advance)
    : cell_(cell), link_(link), advance_(advance), fft_(&RadixFft::of(demodulation(cell, link, advance))) {
  assert(advance >= 0 && advance <= prefix_samples(cell, 1));
  if (link == Link::downlink || cell.subcarriers() % RadixFft::kMaxWidth != 0) bins_.resize(cell.fft_size());
}

void OfdmDemodulator::demodulate(std::span<const Complex> subframe, Grid& grid) {
  for (int symbol = 0; symbol < cell_.symbols(); ++symbol)
    demodulate_symbol(subframe, symbol, grid.row(symbol));
}

void OfdmDemodulator::demodulate_symbol(std::span<const Complex> subframe, int symbol, std::span<Complex> row) {
  assert(std::ssize(row) == cell_.subcarriers());
  const int size = cell_.fft_size();
  const std::span window = subframe.subspan(symbol_start(cell_, symbol + 1) - size - advance_, size);
  if (bins_.empty()) return (*fft_)(window.data(), row.data(), {row, symbol_after(cell_, symbol, subframe)});

  (*fft_)(window.data(), bins_.data());
  const int half = cell_.subcarriers() / 2;
  std::copy_n(bins_.begin(), half, row.begin());
  std::copy_n(bins_.begin() + half + (link_ == Link::downlink ? 1 : 0), half, row.begin() + half);
}

}  // namespace ebb::phy
