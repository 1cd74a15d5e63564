#pragma once

// How often our own PHY fails at an effective SNR. `ebb curves` measures the table.

#include <array>

#include "lte/uplink.h"
#include "radio/channel.h"

namespace ebb::sim::model {

/// A failure rate that falls as a Gaussian's tail does with the signal's amplitude.
struct Curve {
  float half_db = 0;    ///< Where half fail.
  float spread_db = 1;  ///< The standard deviation, in dB as they are at that point.

  double failures(float snr_db) const;
  /// Where one in ten fails.
  float tenth_db() const;
};

// What is measured.
inline constexpr std::array kDirections = {radio::Direction::downlink, radio::Direction::uplink};
inline constexpr std::array kModulations = {lte::Modulation::qpsk, lte::Modulation::qam16,
                                            lte::Modulation::qam64, lte::Modulation::qam256};
/// In PRBs. The widest keeps every block within the largest that the measured cell has.
inline constexpr std::array kWidths = {1, 6, 45};
inline constexpr std::array kCodeRates = {0.05F, 0.1F, 0.2F, 0.33F, 0.45F, 0.6F, 0.75F, 0.85F, 0.93F};
inline constexpr std::array kFadingModels = {radio::ChannelModel::epa, radio::ChannelModel::eva,
                                             radio::ChannelModel::etu};

inline constexpr int kDciCrcBits = 16;
struct DciShape {
  int bits = 0;
  int level = 1;
};
/// By rising code rate.
inline constexpr std::array<DciShape, 5> kDciShapes = {{{27, 8}, {27, 4}, {27, 2}, {27, 1}, {43, 1}}};

/// The EPDCCH's, in a set of four PRB pairs of so many elements each.
inline constexpr std::array<DciShape, 5> kEpdcchShapes = {{{27, 16}, {27, 8}, {27, 4}, {27, 2}, {27, 1}}};
inline constexpr std::array kEpdcchTypes = {lte::EpdcchType::localized, lte::EpdcchType::distributed};
inline constexpr int kEpdcchPrbElements = 114;

struct PucchShape {
  lte::PucchFormat format = lte::PucchFormat::f1;
  int bits = 0;
};
inline constexpr std::array<PucchShape, 8> kPucchShapes = {{{lte::PucchFormat::f1, 0},
                                                            {lte::PucchFormat::f1a, 1},
                                                            {lte::PucchFormat::f1b, 2},
                                                            {lte::PucchFormat::f2, 1},
                                                            {lte::PucchFormat::f2, 8},
                                                            {lte::PucchFormat::f3, 2},
                                                            {lte::PucchFormat::f3, 11},
                                                            {lte::PucchFormat::f3, 21}}};
inline constexpr int kPreambleFormats = 5;

/// All in AWGN but the last. The uplink has no 256QAM, and leaves those entries unset.
struct Measurements {
  Curve blocks[kDirections.size()][kModulations.size()][kWidths.size()][kCodeRates.size()];
  Curve dcis[kDciShapes.size()];
  Curve epdcchs[kEpdcchTypes.size()][kEpdcchShapes.size()];
  Curve pucchs[kPucchShapes.size()];
  Curve preambles[kPreambleFormats];
  Curve dmrs[kWidths.size()];  ///< A PUSCH is not even detected.
  Curve pusch_ack;             ///< Against the SNR summed over the symbols of one HARQ-ACK bit.
  /// How much more effective SNR a block needs under fading, mostly for the channel's estimate.
  float fading_loss_db[kDirections.size()][kFadingModels.size()][kModulations.size()];
};
extern const Measurements kMeasured;

/// The elements that a PRB gives a measured block.
constexpr int elements_per_prb(radio::Direction direction) {
  return direction == radio::Direction::downlink ? 138 : 144;
}

// These interpolate between the measured curves.
Curve block_curve(radio::Direction direction, lte::Modulation modulation, float code_rate, int elements);
/// A convolutional code in QPSK; `bits` counts the CRC.
Curve control_curve(int bits, int elements);
Curve epdcch_curve(lte::EpdcchType type, int bits, int elements);
Curve pucch_curve(const lte::Pucch& pucch);
/// Reference signals of as many elements as the DMRS of so many PRBs.
Curve detection_curve(float prbs);
float fading_loss_db(radio::Direction direction, radio::ChannelModel model, lte::Modulation modulation);

}  // namespace ebb::sim::model
