// The turbo decoder's sensitivity, against published figures and against a decoder in floating point.

#include <gtest/gtest.h>

#include "every_target.h"
#include "phy/coding/turbo_decoder.h"
#include "reference.h"

namespace ebb::phy {
namespace {

using FloatCodeword = std::array<std::vector<float>, 3>;

/// One code block, rate-matched and sent through Gaussian noise again and again.
class Trials {
 public:
  Trials(int size, int coded_bits)
      : block_(reference::with_crc(Crc::crc24b, reference::random_bits(random_, size - 24))),
        streams_(reference::turbo_encode(block_)),
        places_(reference::turbo_rate_match(streams_, 0, 0, coded_bits)),
        rate_(static_cast<float>(size) / static_cast<float>(coded_bits)),
        pool_(1 << 18),
        noise_(coded_bits) {
    std::normal_distribution<float> normal;
    for (float& value : pool_) value = normal(random_);
  }

  /// Two stretches of a pool, added in opposite directions, cost far less than fresh draws.
  void draw_noise() {
    const size_t up = random_() % (pool_.size() - noise_.size());
    const size_t down = random_() % (pool_.size() - noise_.size()) + noise_.size();
    for (size_t k = 0; k < noise_.size(); ++k) noise_[k] = (pool_[up + k] + pool_[down - k]) * 0.70710678F;
  }

  bool float_decodes(float eb_n0_db, int iterations) const {
    return reference::turbo_decodes(llrs(eb_n0_db), block_, iterations);
  }

  /// Adds one to the count of each target that fails.
  void count_errors(float eb_n0_db, int iterations, std::vector<int>& errors) {
    const FloatCodeword exact = llrs(eb_n0_db);
    for (int stream = 0; stream < 3; ++stream) {
      const std::vector<Llr> rounded = reference::quantize(exact[stream]);
      std::copy(rounded.begin(), rounded.end(), codeword_[stream].data());
    }
    auto count = errors.begin();
    test::on_every_target([&] {
      const TurboTask task{static_cast<int>(block_.size()), rate_, iterations, Crc::crc24b};
      const bool passed = decoder_.decode(task, codeword_, decoded_).passed;
      *count++ += passed && std::equal(packed_.begin(), packed_.end(), decoded_.data()) ? 0 : 1;
    });
  }

 private:
  FloatCodeword llrs(float eb_n0_db) const {
    const float mean = 4 * rate_ * std::pow(10.F, eb_n0_db / 10);
    const float deviation = std::sqrt(2 * mean);
    FloatCodeword codeword;
    codeword.fill(std::vector<float>(streams_[0].size()));
    for (size_t k = 0; k < places_.size(); ++k) {
      const auto [stream, index] = places_[k];
      codeword[stream][index] +=
          static_cast<float>(1 - 2 * streams_[stream][index]) * mean + deviation * noise_[k];
    }
    return codeword;
  }

  std::mt19937 random_{1};
  reference::BitString block_;
  std::vector<uint8_t> packed_ = reference::pack(block_);
  reference::Streams streams_;
  std::vector<reference::Place> places_;
  float rate_;
  std::vector<float> pool_;
  std::vector<float> noise_;
  TurboDecoder decoder_;
  SoftCodeword codeword_{};
  PackedStream decoded_{};
};

/// AFF3CT's reference curves have a frame error rate of 3.9e-3 here in floating point, and 4.6e-3 in 16 bits.
TEST(SlowTurboErrorRate, MeetsThePublishedFigureForTheLargestBlock) {
  constexpr int kFrames = 3000;
  Trials trials(6144, 3 * 6148);
  std::vector<int> errors(simd_targets().size());
  for (int frame = 0; frame < kFrames; ++frame) {
    trials.draw_noise();
    trials.count_errors(0.7F, 6, errors);
  }
  for (const int count : errors) EXPECT_LE(count, 3.9e-3 * kFrames);
}

TEST(SlowTurboErrorRate, IsWithinATenthOfADecibelOfFloatingPoint) {
  struct Point {
    int size;
    int coded_bits;
    float eb_n0_db;
    int frames;
  };
  for (const Point& point : {Point{40, 132, 1, 3000},
                             {40, 48, 3, 3000},
                             {256, 276, 4.5F, 1000},
                             {1056, 3180, 0.4F, 200},
                             {1056, 1500, 2.1F, 200},
                             {3136, 3372, 4.5F, 80},
                             {5824, 6262, 4.45F, 60}}) {
    Trials trials(point.size, point.coded_bits);
    std::vector<int> errors(simd_targets().size());
    int float_errors = 0;
    for (int frame = 0; frame < point.frames; ++frame) {
      trials.draw_noise();
      float_errors += trials.float_decodes(point.eb_n0_db, kDefaultTurboIterations) ? 0 : 1;
      trials.count_errors(point.eb_n0_db + 0.1F, kDefaultTurboIterations, errors);
    }
    SCOPED_TRACE(testing::Message() << point.size << " into " << point.coded_bits);
    EXPECT_GT(float_errors, point.frames / 10);
    EXPECT_LT(float_errors, point.frames * 3 / 4);
    for (const int count : errors) EXPECT_LE(count, float_errors);
  }
}

}  // namespace
}  // namespace ebb::phy
