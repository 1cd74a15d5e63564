#include "sim/model/soft_block.h"

#include <algorithm>
#include <utility>

#include "lte/resource_elements.h"
#include "sim/model/curves.h"
#include "sim/model/information.h"

namespace ebb::sim::model {
namespace {

/// Without RV 0, the codeword must be this long before it reaches enough systematic bits to start a decoder.
constexpr float kHighestParityOnlyRate = 0.5F;

/// The headers at a block's start are enough to tell it from another.
uint64_t fingerprint_of(std::span<const uint8_t> bytes) {
  uint64_t sum = 0;
  for (const uint8_t byte : bytes.first(std::min<size_t>(bytes.size(), 32))) sum = sum * 257 + byte;
  return sum;
}

}  // namespace

bool SoftBlock::decode(radio::Direction direction, const BlockArrival& arrival, lte::Random& random) {
  if (arrival.elements <= 0) return false;
  if (arrival.format.bits != block_bits_) reset();
  block_bits_ = arrival.format.bits;
  // The soft bits of some other block work against this one.
  const uint64_t fingerprint = fingerprint_of(arrival.bytes);
  if (std::exchange(fingerprint_, fingerprint) != fingerprint) information_bits_ = -std::abs(information_bits_);

  const lte::Modulation modulation = arrival.format.modulation;
  const int coded_bits = arrival.elements * lte::bits_per_symbol(modulation);
  const float sinr = from_db(arrival.snr_db);
  coded_bits_ += coded_bits;
  information_bits_ += coded_bits * information(modulation, {&sinr, 1});
  has_systematic_ |= arrival.format.rv == 0;

  const float rate = static_cast<float>(lte::bits_with_crcs(block_bits_)) / static_cast<float>(coded_bits_);
  if (!has_systematic_ && rate > kHighestParityOnlyRate) return false;
  const Curve curve = block_curve(direction, modulation, rate, coded_bits_ / lte::bits_per_symbol(modulation));
  if (random.chance(curve.failures(snr_db_for(modulation, information_bits_ / coded_bits_)))) return false;
  reset();
  return true;
}

}  // namespace ebb::sim::model
