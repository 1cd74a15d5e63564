#pragma once

#include <array>
#include <cmath>

namespace ebb::phy {

/// Wiener weights that estimate a process at any place from noisy samples of it at up to N places.
/// `Correlation` gives the process's real autocorrelation at a distance, and is 1 at 0.
template <int N, class Correlation>
class Wiener {
 public:
  using Weights = std::array<double, N>;

  /// `noise` is against the process's power, and above 0.
  Wiener(const std::array<int, N>& places, int count, Correlation correlation, double noise)
      : places_(places), count_(count), correlation_(correlation) {
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j <= i; ++j) {
        double rest = correlation(places[i] - places[j]) + (i == j ? noise : 0);
        for (int k = 0; k < j; ++k) rest -= factor_[i][k] * factor_[j][k];
        factor_[i][j] = i == j ? std::sqrt(rest) : rest / factor_[j][j];
      }
    }
  }

  Weights weights(int place) const {
    Weights w{};
    for (int i = 0; i < count_; ++i) {
      w[i] = correlation_(place - places_[i]);
      for (int k = 0; k < i; ++k) w[i] -= factor_[i][k] * w[k];
      w[i] /= factor_[i][i];
    }
    for (int i = count_ - 1; i >= 0; --i) {
      for (int k = i + 1; k < count_; ++k) w[i] -= factor_[k][i] * w[k];
      w[i] /= factor_[i][i];
    }
    return w;
  }

 private:
  std::array<int, N> places_;
  int count_;
  Correlation correlation_;
  std::array<Weights, N> factor_{};  ///< Cholesky's, of the samples' covariance.
};

}  // namespace ebb::phy
