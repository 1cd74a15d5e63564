#pragma once

// TS 36.212 §5.1 bit by bit, as it is written, and a channel to try decoders on.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

#include "phy/coding/crc.h"
#include "phy/coding/qpp.h"
#include "phy/coding/transport.h"

namespace ebb::phy::reference {

using BitString = std::vector<int8_t>;
using Streams = std::array<BitString, 3>;
inline constexpr int8_t kNull = -1;

inline BitString random_bits(std::mt19937& random, int size) {
  BitString bits(size);
  for (auto& bit : bits) bit = static_cast<int8_t>(random() & 1);
  return bits;
}

inline std::vector<uint8_t> pack(const BitString& bits) {
  std::vector<uint8_t> bytes((bits.size() + 7) / 8);
  for (size_t i = 0; i < bits.size(); ++i) bytes[i / 8] |= bits[i] << (7 - i % 8);
  return bytes;
}

inline BitString unpack(std::span<const uint8_t> bytes, int size) {
  BitString bits(size);
  for (int i = 0; i < size; ++i) bits[i] = static_cast<int8_t>(bytes[i / 8] >> (7 - i % 8) & 1);
  return bits;
}

inline lte::Bits to_bits(const BitString& string) {
  lte::Bits bits;
  for (const int8_t bit : string) bits.push_back(bit != 0);
  return bits;
}

/// §5.1.1
inline BitString with_crc(Crc kind, BitString bits) {
  const std::vector<int> exponents = kind == Crc::crc24a
                                         ? std::vector{24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0}
                                     : kind == Crc::crc24b ? std::vector{24, 23, 6, 5, 1, 0}
                                     : kind == Crc::crc16  ? std::vector{16, 12, 5, 0}
                                                           : std::vector{8, 7, 4, 3, 1, 0};
  const int length = exponents[0];
  BitString rest = bits;
  rest.resize(bits.size() + length);
  for (size_t i = 0; i < bits.size(); ++i) {
    if (rest[i] != 1) continue;
    for (const int exponent : exponents) rest[i + length - exponent] ^= 1;
  }
  bits.insert(bits.end(), rest.end() - length, rest.end());
  return bits;
}

/// §5.1.2
inline std::vector<BitString> code_blocks(const BitString& bits) {
  const int b = static_cast<int>(bits.size());
  const int l = b <= 6144 ? 0 : 24;
  const int c = b <= 6144 ? 1 : (b + 6144 - l - 1) / (6144 - l);
  const int total = b + c * l;
  int k_plus = 0;
  int k_minus = 0;
  for (const Qpp& qpp : qpp_table()) {
    if (c * k_plus >= total) break;
    k_minus = k_plus;
    k_plus = qpp.size;
  }
  const int c_minus = c == 1 ? 0 : (c * k_plus - total) / (k_plus - k_minus);
  std::vector<BitString> blocks(c);
  blocks[0].assign((c - c_minus) * k_plus + c_minus * k_minus - total, kNull);
  for (int r = 0, s = 0; r < c; ++r) {
    while (std::ssize(blocks[r]) < (r < c_minus ? k_minus : k_plus) - l) blocks[r].push_back(bits[s++]);
    if (c > 1) blocks[r] = with_crc(Crc::crc24b, blocks[r]);
  }
  return blocks;
}

inline int interleaved_index(const Qpp& qpp, int64_t i) {
  return static_cast<int>((qpp.f1 * i + qpp.f2 * i * i) % qpp.size);
}

/// §5.1.3.2
inline Streams turbo_encode(const BitString& c) {
  const int size = static_cast<int>(c.size());
  const Qpp& qpp = qpp_at_least(size);
  std::array<BitString, 2> x;
  std::array<BitString, 2> z;
  for (int encoder = 0; encoder < 2; ++encoder) {
    int d1 = 0, d2 = 0, d3 = 0;
    for (int k = 0; k < size + 3; ++k) {
      const int input = k >= size ? d2 ^ d3 : c[encoder == 0 ? k : interleaved_index(qpp, k)] == 1;
      const int fed = input ^ d2 ^ d3;
      x[encoder].push_back(static_cast<int8_t>(input));
      z[encoder].push_back(static_cast<int8_t>(fed ^ d1 ^ d3));
      d3 = d2, d2 = d1, d1 = fed;
    }
  }
  Streams d{c, z[0], z[1]};
  for (BitString& stream : d) stream.resize(size);
  for (int k = 0; c[k] == kNull; ++k) d[1][k] = kNull;
  d[0].insert(d[0].end(), {x[0][size], z[0][size + 1], x[1][size], z[1][size + 1]});
  d[1].insert(d[1].end(), {z[0][size], x[0][size + 2], z[1][size], x[1][size + 2]});
  d[2].insert(d[2].end(), {x[0][size + 1], z[0][size + 2], x[1][size + 1], z[1][size + 2]});
  return d;
}

using ColumnOrder = std::array<int, 32>;
inline constexpr ColumnOrder kTurboColumns{0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30,
                                           1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31};
inline constexpr ColumnOrder kConvolutionalColumns{1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31,
                                                   0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30};

/// Which bit of a stream of `size` is v(k); negative for a dummy.
inline int sub_block_source(const ColumnOrder& order, int size, int k, int offset) {
  const int rows = (size + 31) / 32;
  return (order[k / rows] + 32 * (k % rows) + offset) % (32 * rows) - (32 * rows - size);
}

struct Place {
  int stream;
  int index;
};

/// §5.1.4.1: where in the streams each of `count` output bits comes from.
inline std::vector<Place> turbo_rate_match(const Streams& d, int limit, int rv, int count) {
  const int size = static_cast<int>(d[0].size());
  const int rows = (size + 31) / 32;
  std::vector<Place> w;
  w.reserve(96 * rows);
  for (int k = 0; k < 32 * rows; ++k) w.push_back({0, sub_block_source(kTurboColumns, size, k, 0)});
  for (int k = 0; k < 32 * rows; ++k) {
    w.push_back({1, sub_block_source(kTurboColumns, size, k, 0)});
    w.push_back({2, sub_block_source(kTurboColumns, size, k, 1)});
  }
  const int n_cb = limit == 0 ? 96 * rows : std::min(limit, 96 * rows);
  const int k0 = rows * (2 * static_cast<int>(std::ceil(n_cb / (8.0 * rows))) * rv + 2);
  std::vector<Place> e;
  for (int j = 0; std::ssize(e) < count; ++j) {
    const Place place = w[(k0 + j) % n_cb];
    if (place.index >= 0 && d[place.stream][place.index] != kNull) e.push_back(place);
  }
  return e;
}

inline BitString encode_transport_block(const CodewordFormat& format, const BitString& data) {
  const std::vector<BitString> blocks = code_blocks(with_crc(Crc::crc24a, data));
  const int c = static_cast<int>(blocks.size());
  const int unit = format.layers * lte::bits_per_symbol(format.block.modulation);
  const int g = format.coded_bits / unit;
  BitString coded;
  for (int r = 0; r < c; ++r) {
    const Streams d = turbo_encode(blocks[r]);
    const int count = unit * (r <= c - g % c - 1 ? g / c : (g + c - 1) / c);
    for (const Place place : turbo_rate_match(d, format.soft_bits / c, format.block.rv, count)) {
      coded.push_back(d[place.stream][place.index]);
    }
  }
  return coded;
}

/// §5.1.3.1 and §5.1.4.2
inline BitString convolutional_encode(const BitString& c, int count) {
  const int size = static_cast<int>(c.size());
  BitString w;
  for (const int generator : {0133, 0171, 0165}) {
    BitString d(size);
    for (int k = 0; k < size; ++k) {
      for (int delay = 0; delay <= 6; ++delay)
        d[k] ^= (generator >> (6 - delay) & 1) * c[(k - delay + size) % size];
    }
    for (int k = 0; k < (size + 31) / 32 * 32; ++k) {
      if (const int i = sub_block_source(kConvolutionalColumns, size, k, 0); i >= 0) w.push_back(d[i]);
    }
  }
  BitString e(count);
  for (int k = 0; k < count; ++k) e[k] = w[k % w.size()];
  return e;
}

/// The exact LLRs of bits sent as ±1 through Gaussian noise, at a ratio of bit energy to noise density.
inline std::vector<float> through_noise(const BitString& bits, float ec_n0_db, std::mt19937& random) {
  const float mean = 4 * std::pow(10.F, ec_n0_db / 10);
  std::normal_distribution<float> noise(0, std::sqrt(2 * mean));
  std::vector<float> llrs(bits.size());
  for (size_t i = 0; i < bits.size(); ++i) llrs[i] = static_cast<float>(1 - 2 * bits[i]) * mean + noise(random);
  return llrs;
}

inline std::vector<Llr> quantize(const std::vector<float>& exact) {
  std::vector<Llr> llrs(exact.size());
  for (size_t i = 0; i < exact.size(); ++i) {
    llrs[i] = static_cast<Llr>(std::lrint(std::clamp<float>(exact[i] * kLlrScale, -kMaxLlr, kMaxLlr)));
  }
  return llrs;
}

/// Max-log-MAP in floating point over the whole trellis, its tail included. Returns the posterior LLRs.
inline std::vector<float> max_log_map(const std::vector<float>& x, const std::vector<float>& z) {
  using Metrics = std::array<float, 8>;
  constexpr float kNever = -1e30F;
  constexpr Metrics kNone{kNever, kNever, kNever, kNever, kNever, kNever, kNever, kNever};
  const auto for_each_branch = [&](size_t k, auto visit) {
#pragma GCC unroll 16
    for (int branch = 0; branch < 16; ++branch) {
      const int fed = branch >> 3, d1 = branch >> 2 & 1, d2 = branch >> 1 & 1, d3 = branch & 1;
      const int input = fed ^ d2 ^ d3;
      visit(branch & 7, branch >> 1, input, (input != 0 ? -x[k] : 0) + ((fed ^ d1 ^ d3) != 0 ? -z[k] : 0));
    }
  };
  std::vector<Metrics> alpha(x.size() + 1, kNone);
  alpha[0][0] = 0;
  for (size_t k = 0; k < x.size(); ++k) {
    for_each_branch(k, [&](int from, int to, int, float gamma) {
      alpha[k + 1][to] = std::max(alpha[k + 1][to], alpha[k][from] + gamma);
    });
  }
  std::vector<float> posterior(x.size());
  Metrics beta = alpha[0];
  for (size_t k = x.size(); k-- > 0;) {
    Metrics earlier = kNone;
    std::array<float, 2> best{kNever, kNever};
    for_each_branch(k, [&](int from, int to, int input, float gamma) {
      earlier[from] = std::max(earlier[from], gamma + beta[to]);
      best[input] = std::max(best[input], alpha[k][from] + gamma + beta[to]);
    });
    posterior[k] = best[0] - best[1];
    beta = earlier;
  }
  return posterior;
}

/// Whether a floating-point turbo decoder, with extrinsics scaled by 0.75, finds `sent` at any half iteration.
inline bool turbo_decodes(const std::array<std::vector<float>, 3>& d, const BitString& sent, int iterations) {
  const int size = static_cast<int>(sent.size());
  const Qpp& qpp = qpp_at_least(size);
  std::vector<float> prior(size);
  for (int half = 0; half < 2 * iterations; ++half) {
    const int second = half % 2;
    const int tail = size + 2 * second;
    std::vector<int> order(size);
    std::vector<float> x(size);
    for (int k = 0; k < size; ++k) {
      order[k] = second != 0 ? interleaved_index(qpp, k) : k;
      x[k] = d[0][order[k]] + prior[order[k]];
    }
    std::vector<float> z(d[1 + second].begin(), d[1 + second].begin() + size);
    x.insert(x.end(), {d[0][tail], d[2][tail], d[1][tail + 1]});
    z.insert(z.end(), {d[1][tail], d[0][tail + 1], d[2][tail + 1]});
    const std::vector<float> posterior = max_log_map(x, z);
    bool right = true;
    for (int k = 0; k < size; ++k) {
      prior[order[k]] = 0.75F * (posterior[k] - x[k]);
      right = right && (sent[order[k]] == 1 ? posterior[k] < 0 : posterior[k] > 0);
    }
    if (right) return true;
  }
  return false;
}

}  // namespace ebb::phy::reference
