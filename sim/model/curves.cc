#include "sim/model/curves.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lte/control_region.h"
#include "sim/model/information.h"

namespace ebb::sim::model {
namespace {

/// No decoder gets through a block that has about as many bits as its codeword.
constexpr float kHighestRate = 0.97F;
constexpr Curve kHopeless{1000, 1};
constexpr float kDbPerNeper = 20 / std::numbers::ln10_v<float>;

Curve blend(Curve a, Curve b, float share) {
  return {std::lerp(a.half_db, b.half_db, share), std::lerp(a.spread_db, b.spread_db, share)};
}

Curve shifted(Curve curve, float db) { return {curve.half_db + db, curve.spread_db}; }

/// Linear between the `count` curves, which lie at rising places; beyond them, the nearest.
template <class PlaceOf, class CurveAt>
Curve interpolate(float place, size_t count, PlaceOf place_of, CurveAt curve_at) {
  size_t upper = 1;
  while (upper + 1 < count && place_of(upper) < place) ++upper;
  const float share = (place - place_of(upper - 1)) / (place_of(upper) - place_of(upper - 1));
  return blend(curve_at(upper - 1), curve_at(upper), std::clamp(share, 0.F, 1.F));
}

/// It is the gap to the modulation's capacity that changes slowly with the code rate.
template <class RateOf, class CurveAt>
Curve interpolate_rate(lte::Modulation modulation, float rate, size_t count, RateOf rate_of, CurveAt curve_at) {
  if (rate > kHighestRate) return kHopeless;
  const auto gap_at = [&](size_t i) { return shifted(curve_at(i), -snr_db_for(modulation, rate_of(i))); };
  return shifted(interpolate(rate, count, rate_of, gap_at), snr_db_for(modulation, rate));
}

template <class CurveAt>
Curve interpolate_width(float prbs, CurveAt curve_at) {
  const auto place_of = [](size_t i) { return std::log(static_cast<float>(kWidths[i])); };
  return interpolate(std::log(prbs), kWidths.size(), place_of, curve_at);
}

Curve interpolate_dcis(std::span<const DciShape> shapes, int bits_per_cce, std::span<const Curve> curves,
                       int bits, int elements) {
  const auto rate_of = [&](size_t i) {
    return static_cast<float>(shapes[i].bits + kDciCrcBits) /
           static_cast<float>(bits_per_cce * shapes[i].level);
  };
  return interpolate_rate(lte::Modulation::qpsk, static_cast<float>(bits) / static_cast<float>(2 * elements),
                          shapes.size(), rate_of, [&](size_t i) { return curves[i]; });
}

size_t index_of(lte::Modulation modulation) { return lte::bits_per_symbol(modulation) / 2 - 1; }

}  // namespace

double Curve::failures(float snr_db) const {
  const double deviations = std::expm1((snr_db - half_db) / kDbPerNeper) * kDbPerNeper / spread_db;
  return std::erfc(deviations / std::numbers::sqrt2) / 2;
}

float Curve::tenth_db() const { return half_db + kDbPerNeper * std::log1p(1.2816F * spread_db / kDbPerNeper); }

Curve block_curve(radio::Direction direction, lte::Modulation modulation, float code_rate, int elements) {
  const auto& curves = kMeasured.blocks[static_cast<size_t>(direction)][index_of(modulation)];
  const float prbs = static_cast<float>(elements) / static_cast<float>(elements_per_prb(direction));
  return interpolate_rate(
      modulation, code_rate, kCodeRates.size(), [](size_t rate) { return kCodeRates[rate]; },
      [&](size_t rate) { return interpolate_width(prbs, [&](size_t width) { return curves[width][rate]; }); });
}

Curve control_curve(int bits, int elements) {
  return interpolate_dcis(kDciShapes, lte::kBitsPerCce, kMeasured.dcis, bits, elements);
}

Curve epdcch_curve(lte::EpdcchType type, int bits, int elements) {
  return interpolate_dcis(kEpdcchShapes, 2 * kEpdcchPrbElements / 4,
                          kMeasured.epdcchs[static_cast<size_t>(type)], bits, elements);
}

Curve pucch_curve(const lte::Pucch& pucch) {
  const lte::PucchFormat format = pucch.csi_bits > 0 ? lte::PucchFormat::f2 : pucch.format;
  const auto has_format = [&](const PucchShape& shape) { return shape.format == format; };
  const size_t first =
      std::find_if(kPucchShapes.begin(), kPucchShapes.end(), has_format) - kPucchShapes.begin();
  const size_t count = std::count_if(kPucchShapes.begin(), kPucchShapes.end(), has_format);
  if (count == 1) return kMeasured.pucchs[first];
  const int prbs = pucch.wide == lte::WideFormat3::off ? 1 : 2;
  return interpolate(
      static_cast<float>(pucch.csi_bits + pucch.ack_bits) / static_cast<float>(prbs), count,
      [&](size_t i) { return static_cast<float>(kPucchShapes[first + i].bits); },
      [&](size_t i) { return kMeasured.pucchs[first + i]; });
}

Curve detection_curve(float prbs) {
  return interpolate_width(prbs, [](size_t width) { return kMeasured.dmrs[width]; });
}

float fading_loss_db(radio::Direction direction, radio::ChannelModel model, lte::Modulation modulation) {
  const auto* const found = std::find(kFadingModels.begin(), kFadingModels.end(), model);
  if (found == kFadingModels.end()) return 0;
  return kMeasured
      .fading_loss_db[static_cast<size_t>(direction)][found - kFadingModels.begin()][index_of(modulation)];
}

}  // namespace ebb::sim::model
