#include "phy/dsp/ofdm.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "phy/dsp/vector_math.h"

namespace ebb::phy {
namespace {

/// The bin of the first subcarrier above the centre.
int upper_bin(Link link) { return link == Link::downlink ? 1 : 0; }

float unit_gain(int fft_size) { return 1 / std::sqrt(static_cast<float>(fft_size)); }

/// exp(sign·jπn/N) for n from `first` on: half a subcarrier, with n = 0 at the end of the cyclic prefix.
AlignedVector<Complex> half_shift(const lte::Cell& cell, Link link, int sign, int first) {
  AlignedVector<Complex> shift(link == Link::uplink ? cell.fft_size() : 0);
  for (int n = 0; n < std::ssize(shift); ++n) shift[n] = phasor(sign * 0.5 * (first + n) / cell.fft_size());
  return shift;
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
      ifft_(cell.fft_size(), Fft::Direction::inverse, Fft::Planning::measured),
      bins_(cell.fft_size()),
      body_(cell.fft_size()),
      half_shift_(half_shift(cell, link, 1, 0)) {}

void OfdmModulator::modulate(const Grid& grid, std::span<Complex> subframe) {
  for (int symbol = 0; symbol < cell_.symbols(); ++symbol) modulate_symbol(grid.row(symbol), symbol, subframe);
}

void OfdmModulator::modulate_symbol(std::span<const Complex> row, int symbol, std::span<Complex> subframe) {
  assert(std::ssize(row) == cell_.subcarriers() && std::ssize(subframe) >= symbol_start(cell_, symbol + 1));
  const int size = ifft_.size();
  const int half = cell_.subcarriers() / 2;
  scale(row.first(half), unit_gain(size), &bins_[size - half]);
  scale(row.last(half), unit_gain(size), &bins_[upper_bin(link_)]);

  const int prefix = prefix_samples(cell_, symbol);
  Complex* const body = &subframe[symbol_start(cell_, symbol) + prefix];
  if (link_ == Link::uplink) {
    ifft_(bins_.data(), body_.data());
    multiply(body_, half_shift_.data(), body);
    // Half a subcarrier turns by half a turn over the symbol.
    scale(std::span(body + size - prefix, prefix), -1, body - prefix);
    return;
  }
  if (Fft::accepts(body)) {
    ifft_(bins_.data(), body);
  } else {
    ifft_(bins_.data(), body_.data());
    std::copy(body_.begin(), body_.end(), body);
  }
  std::copy_n(body + size - prefix, prefix, body - prefix);
}

OfdmDemodulator::OfdmDemodulator(const lte::Cell& cell, Link link, int advance)
    : cell_(cell),
      link_(link),
      advance_(advance),
      fft_(cell.fft_size(), Fft::Direction::forward, Fft::Planning::measured),
      body_(cell.fft_size()),
      bins_(cell.fft_size()),
      half_shift_(half_shift(cell, link, -1, -advance)),
      correction_(cell.subcarriers()) {
  assert(advance >= 0 && advance <= prefix_samples(cell, 1));
  const int half = cell.subcarriers() / 2;
  for (int k = 0; k < cell.subcarriers(); ++k) {
    const int bin = k < half ? k - half : k - half + upper_bin(link);
    correction_[k] = unit_gain(fft_.size()) * phasor(static_cast<double>(bin) * advance / fft_.size());
  }
}

void OfdmDemodulator::demodulate(std::span<const Complex> subframe, Grid& grid) {
  for (int symbol = 0; symbol < cell_.symbols(); ++symbol)
    demodulate_symbol(subframe, symbol, grid.row(symbol));
}

void OfdmDemodulator::demodulate_symbol(std::span<const Complex> subframe, int symbol, std::span<Complex> row) {
  assert(std::ssize(row) == cell_.subcarriers());
  const int size = fft_.size();
  std::span<const Complex> window = subframe.subspan(symbol_start(cell_, symbol + 1) - size - advance_, size);
  if (link_ == Link::uplink) {
    multiply(window, half_shift_.data(), body_.data());
    window = body_;
  } else if (!Fft::accepts(window.data())) {
    std::copy(window.begin(), window.end(), body_.begin());
    window = body_;
  }
  fft_(window.data(), bins_.data());

  const int half = cell_.subcarriers() / 2;
  multiply(std::span(bins_).last(half), correction_.data(), row.data());
  multiply(std::span(bins_).subspan(upper_bin(link_), half), &correction_[half], &row[half]);
}

}  // namespace ebb::phy
