#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "phy/dsp/complex.h"

namespace ebb::phy {

/// Smooths the pilots of one symbol and fills in the subcarriers between them. It is a bank of Wiener filters
/// for paths spread evenly about a delay of zero, with weights of their own at the band's edges and around DC.
class FrequencyFilter {
 public:
  /// Every block of adjacent subcarriers is a weighted sum of the pilots nearest to it.
  static constexpr int kBlockSubcarriers = 8;
  static constexpr int kTaps = 12;

  struct Block {
    int first_tap = 0;  ///< Which pilot.
    int shape = 0;      ///< Blocks that lie alike among their pilots and DC share their weights.
  };
  /// Each weight is there twice, for the real and the imaginary part.
  struct alignas(64) Weights {
    float by_tap[kTaps][2 * kBlockSubcarriers];
  };

  /// What a filter does to white noise of power 1, at the pilots.
  struct NoiseGains {
    float kept = 0;
    float removed = 0;
  };

  FrequencyFilter(int subcarriers, int first_pilot);

  /// Takes the filter that suits a delay spread and an SNR. It is worked out when it is first taken.
  NoiseGains select(float width_us, float snr);
  /// Writes whole blocks, so `row` needs the slack of an AlignedVector.
  void apply(const Complex* pilots, Complex* row) const;

 private:
  static constexpr std::array kWidthsUs = {0.2F, 0.5F, 1.0F, 1.8F, 2.9F, 4.2F, 5.7F, 8.0F};
  static constexpr std::array kSnrs = {2.0F, 16.0F, 128.0F, 1024.0F, 16384.0F};

  struct Shape {
    int block = 0;  ///< The first that has it.
    int uses = 0;
  };

  int frequency(int subcarrier) const { return subcarrier < subcarriers_ / 2 ? subcarrier : subcarrier + 1; }
  NoiseGains design(float width_us, float snr, Weights* weights) const;

  int subcarriers_;
  int first_pilot_;
  std::vector<Block> blocks_;
  std::vector<Shape> shapes_;
  std::array<NoiseGains, kWidthsUs.size() * kSnrs.size()> gains_{};  ///< Zeros until the filter is designed.
  std::unique_ptr<Weights[]> bank_;                                  ///< By filter, then shape.
  const Weights* selected_ = nullptr;
};

}  // namespace ebb::phy
