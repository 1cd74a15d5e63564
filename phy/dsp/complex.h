#pragma once

#include <complex>

namespace ebb::phy {

/// A sample or a resource element.
using Complex = std::complex<float>;

/// |z|², without the square root that std::norm takes.
constexpr float power(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

/// exp(2πj·turns).
inline Complex phasor(double turns) {
  const double angle = 2 * M_PI * turns;
  return {static_cast<float>(std::cos(angle)), static_cast<float>(std::sin(angle))};
}

/// The angle of z, from -1/2 to 1/2 of a turn.
inline float turns(Complex z) { return std::arg(z) / static_cast<float>(2 * M_PI); }

}  // namespace ebb::phy
