#pragma once

// Layer mapping and precoding for one and two ports (TS 36.211 §6.3.3, §6.3.4), and their undoing.

#include <array>

#include "lte/downlink.h"
#include "phy/dsp/complex.h"

namespace ebb::phy {

/// Every two-port precoder but transmit diversity sends x0 + x1 on port 0 and s·(x0 - x1) on port 1, where x1
/// is zero with one layer. Large-delay CDD is the case of s = 1, -1, 1, ...
struct Precoding {
  enum class Kind { single_port, diversity, one_layer, two_layers };

  Kind kind = Kind::single_port;
  float gain = 1;           ///< The amplitude of each layer on each port.
  Complex second_port = 1;  ///< s
  bool alternates = false;

  int codewords() const { return kind == Kind::two_layers ? 2 : 1; }
  int ports() const { return kind == Kind::single_port ? 1 : 2; }
};

/// Of PBCH, PCFICH, PHICH and PDCCH, whose ports together have the power of one CRS.
Precoding control_precoding(const lte::Cell& cell);
/// Of a PDSCH in the symbols without CRS. At a P_A of 0 dB each port has the power of its own CRS.
Precoding pdsch_precoding(const lte::Cell& cell, lte::Scheme scheme, int codewords, int codebook_index,
                          float p_a_db);

template <class T>
using PerCodeword = std::array<T, lte::kMaxCodewords>;
template <class T>
using PerPort = std::array<T, lte::kMaxPorts>;
template <class T>
using PerAntenna = std::array<T, lte::kMaxAntennas>;

/// Writes exactly `count` elements to each port. With two ports `count` is even.
void precode(const Precoding& precoding, int count, const PerCodeword<const Complex*>& codewords,
             const PerPort<Complex*>& ports);

/// Resource elements as they were received, and the channel that they went through.
struct Observation {
  int count = 0;
  int antennas = 1;
  float noise = 1;
  PerAntenna<const Complex*> received{};
  PerAntenna<PerPort<const Complex*>> channel{};
};

/// Where an equaliser puts one codeword's unbiased symbol estimates, and the SINR of each.
struct Equalized {
  Complex* symbols = nullptr;
  float* snr = nullptr;
};

/// Linear MMSE. It reads and writes whole vectors, so every array needs the slack of an AlignedVector.
void equalize(const Precoding& precoding, const Observation& observation, const PerCodeword<Equalized>& out);

}  // namespace ebb::phy
