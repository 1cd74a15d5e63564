#include "sim/model/information.h"

#include <algorithm>

namespace ebb::sim::model {
namespace {

// An element of M-QAM carries close to log2(u / (1 + (u - 1) / M^p)) / p bits, with u = (1 + SINR)^p: Shannon's
// capacity, levelling off at log2(M). Unlike the true integral, this has an inverse in closed form.
struct Shape {
  explicit Shape(lte::Modulation modulation)
      : exponent(modulation == lte::Modulation::qpsk ? 3 : 2),
        full(exponent * lte::bits_per_symbol(modulation)),
        ceiling(static_cast<double>(1 << full)) {}

  int exponent;    ///< p
  int full;        ///< log2(M^p)
  double ceiling;  ///< M^p
};

}  // namespace

double information(lte::Modulation modulation, std::span<const float> sinrs) {
  const Shape shape(modulation);
  // Products stand in for sums of logarithms, in runs that are too short to overflow.
  constexpr size_t kRun = 12;
  double sum = 0;
  for (size_t first = 0; first < sinrs.size(); first += kRun) {
    double above = 1;
    double below = 1;
    for (const float sinr : sinrs.subspan(first, std::min(kRun, sinrs.size() - first))) {
      const double base = 1 + std::min(sinr, 1e6F);
      const double u = base * base * (shape.exponent == 3 ? base : 1);
      above *= u * shape.ceiling;
      below *= shape.ceiling + u - 1;
    }
    sum += std::log2(above / below);
  }
  return sum / (shape.full * static_cast<double>(sinrs.size()));
}

float snr_db_for(lte::Modulation modulation, double information) {
  const Shape shape(modulation);
  const double y = std::exp2(std::max(information, 0.0) * shape.full);
  const double u = y * (shape.ceiling - 1) / std::max(shape.ceiling - y, 1e-12);
  return to_db(static_cast<float>((shape.exponent == 3 ? std::cbrt(u) : std::sqrt(u)) - 1));
}

float despread_sinr(std::span<const float> sinrs) {
  double error = 0;
  for (const float sinr : sinrs) error += 1 / (1.0 + sinr);
  return static_cast<float>(static_cast<double>(sinrs.size()) / error - 1);
}

}  // namespace ebb::sim::model
