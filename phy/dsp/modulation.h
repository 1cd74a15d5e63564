#pragma once

// The constellations of TS 36.211 §7.1, in both directions. No span needs alignment or padding.

#include <complex>
#include <cstdint>
#include <span>

#include "lte/block.h"
#include "phy/dsp/llr.h"

namespace ebb::phy {

/// Fills `symbols` from the first Q_m × symbols.size() packed bits. Their mean power is gain².
void modulate(lte::Modulation modulation, std::span<const uint8_t> bits, float gain,
              std::span<std::complex<float>> symbols);

/// Writes Q_m max-log LLRs for each symbol. The symbols are unbiased estimates of a constellation of power 1,
/// and `snr` is one over the variance of their complex noise. NaN and infinity give LLRs within range.
void demap(lte::Modulation modulation, std::span<const std::complex<float>> symbols, float snr,
           std::span<Llr> llrs);

/// The same with an SNR for each symbol.
void demap(lte::Modulation modulation, std::span<const std::complex<float>> symbols, std::span<const float> snr,
           std::span<Llr> llrs);

}  // namespace ebb::phy
