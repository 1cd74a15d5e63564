#include "sim/model/survey.h"

#include <fmt/format.h>

#include <algorithm>

#include "lte/resource_elements.h"
#include "sim/model/information.h"

namespace ebb::sim::model {
namespace {

constexpr int kFadingPrbs = 25;
constexpr float kFadingRate = 0.6F;

std::string name_of(radio::Direction direction) {
  return direction == radio::Direction::downlink ? "downlink" : "uplink";
}
std::string name_of(lte::Modulation modulation) {
  return modulation == lte::Modulation::qpsk ? "QPSK"
                                             : fmt::format("{}QAM", 1 << lte::bits_per_symbol(modulation));
}

void survey_blocks(size_t direction, size_t modulation, int trials, Measurements& measurements) {
  BlockTest test{kDirections[direction], kModulations[modulation]};
  for (size_t width = 0; width < kWidths.size(); ++width) {
    for (size_t rate = 0; rate < kCodeRates.size(); ++rate) {
      test.prbs = kWidths[width];
      test.code_rate = kCodeRates[rate];
      measurements.blocks[direction][modulation][width][rate] = measure_block(test, trials);
    }
  }
  test.prbs = kFadingPrbs;
  test.code_rate = kFadingRate;
  const float flat_db = measure_block(test, trials).tenth_db();
  for (size_t model = 0; model < kFadingModels.size(); ++model) {
    test.model = kFadingModels[model];
    measurements.fading_loss_db[direction][model][modulation] =
        measure_block(test, 2 * trials).tenth_db() - flat_db;
  }
}

std::string text_of(float value) { return fmt::format("{:.2f}F", value); }
std::string text_of(Curve curve) {
  return fmt::format("{{{}, {}}}", text_of(curve.half_db), text_of(curve.spread_db));
}

/// A braced list, whose lines after the first start at `indent`.
template <class Items>
std::string list_of(const Items& items, size_t indent, size_t per_line) {
  std::string text = "{";
  for (size_t i = 0; i < std::size(items); ++i) {
    if (i > 0) text += i % per_line == 0 ? ",\n" + std::string(indent + 1, ' ') : ", ";
    text += text_of(items[i]);
  }
  return text + "}";
}

std::string origin(int trials) {
  return fmt::format("// Written by `ebb curves --trials {}`, which docs/model.md describes. Do not edit.\n",
                     trials);
}

}  // namespace

Curve measure_block(const BlockTest& test, int trials) {
  const auto measure_below = [&](float less) {
    BlockTest near = test;
    near.code_rate -= less;
    Curve curve = fit_curve(block_trial(near), trials);
    const float actual_rate = lte::code_rate(near.block(), near.elements());
    curve.half_db += snr_db_for(test.modulation, test.code_rate) - snr_db_for(test.modulation, actual_rate);
    return curve;
  };
  if (test.code_rate < 0.9F) return measure_below(0);
  // Up here a few sizes are punctured so unluckily that they hardly decode, and must not speak for the rest.
  std::array curves = {measure_below(0), measure_below(0.004F), measure_below(0.008F)};
  std::sort(curves.begin(), curves.end(), [](Curve a, Curve b) { return a.tenth_db() < b.tenth_db(); });
  return curves[1];
}

Measurements survey(int trials, const std::function<void(const std::string&)>& progress) {
  Measurements measurements{};
  for (size_t direction = 0; direction < kDirections.size(); ++direction) {
    for (size_t modulation = 0; modulation < kModulations.size(); ++modulation) {
      if (kDirections[direction] == radio::Direction::uplink &&
          kModulations[modulation] == lte::Modulation::qam256)
        continue;
      progress(name_of(kDirections[direction]) + ' ' + name_of(kModulations[modulation]));
      survey_blocks(direction, modulation, trials, measurements);
    }
  }
  progress("control channels");
  const int more = 4 * trials;  // These curves are wide, and their trials cheap.
  for (size_t i = 0; i < kDciShapes.size(); ++i)
    measurements.dcis[i] = fit_curve(dci_trial(kDciShapes[i]), more);
  for (size_t type = 0; type < kEpdcchTypes.size(); ++type) {
    for (size_t i = 0; i < kEpdcchShapes.size(); ++i) {
      measurements.epdcchs[type][i] = fit_curve(dci_trial(kEpdcchShapes[i], kEpdcchTypes[type]), more);
    }
  }
  for (size_t i = 0; i < kPucchShapes.size(); ++i)
    measurements.pucchs[i] = fit_curve(pucch_trial(kPucchShapes[i]), more);
  for (int i = 0; i < kPreambleFormats; ++i) measurements.preambles[i] = fit_curve(preamble_trial(i), trials);
  for (size_t i = 0; i < kWidths.size(); ++i) measurements.dmrs[i] = fit_curve(dmrs_trial(kWidths[i]), trials);
  measurements.pusch_ack = fit_curve(pusch_ack_trial(), more);
  return measurements;
}

std::string model_table(const Measurements& measurements, int trials) {
  std::string text = origin(trials) +
                     "\n#include \"sim/model/curves.h\"\n\nnamespace ebb::sim::model {\n\n// clang-format off\n"
                     "const Measurements kMeasured = {\n  .blocks = {\n";
  for (size_t direction = 0; direction < kDirections.size(); ++direction) {
    text += "    {\n";
    for (size_t modulation = 0; modulation < kModulations.size(); ++modulation) {
      if (kDirections[direction] == radio::Direction::uplink &&
          kModulations[modulation] == lte::Modulation::qam256)
        continue;
      text += fmt::format("      {{  // {} {}\n", name_of(kDirections[direction]),
                          name_of(kModulations[modulation]));
      for (const auto& curves : measurements.blocks[direction][modulation])
        text += "        " + list_of(curves, 8, 5) + ",\n";
      text += "      },\n";
    }
    text += "    },\n";
  }
  text += "  },\n";
  const auto add = [&](const std::string& name, const auto& curves) {
    text += fmt::format("  .{} = {},\n", name, list_of(curves, name.size() + 6, 5));
  };
  add("dcis", measurements.dcis);
  text += fmt::format("  .epdcchs = {{{},\n              {}}},\n", list_of(measurements.epdcchs[0], 0, 5),
                      list_of(measurements.epdcchs[1], 0, 5));
  add("pucchs", measurements.pucchs);
  add("preambles", measurements.preambles);
  add("dmrs", measurements.dmrs);
  text += "  .pusch_ack = " + text_of(measurements.pusch_ack) + ",\n  .fading_loss_db = {\n";
  for (const auto& models : measurements.fading_loss_db) {
    text += fmt::format("    {{{}, {}, {}}},\n", list_of(models[0], 0, 4), list_of(models[1], 0, 4),
                        list_of(models[2], 0, 4));
  }
  return text + "  },\n};\n// clang-format on\n\n}  // namespace ebb::sim::model\n";
}

std::string link_table(const Measurements& measurements, int trials) {
  std::string text = "#pragma once\n\n" + origin(trials) + "\nnamespace ebb::lte {\n\n// clang-format off\n";
  text += "inline constexpr float kMeasuredRates[] = " + list_of(kCodeRates, 0, kCodeRates.size()) + ";\n";
  text += fmt::format(
      "/// In dB, by modulation and code rate: where one PDSCH block of {} PRBs in ten fails in AWGN.\n"
      "inline constexpr float kRequiredSnrDb[][{}] = {{\n",
      kWidths.back(), kCodeRates.size());
  for (const auto& widths : measurements.blocks[0]) {
    std::array<float, kCodeRates.size()> row{};
    for (size_t rate = 0; rate < row.size(); ++rate) row[rate] = widths[kWidths.size() - 1][rate].tenth_db();
    text += "    " + list_of(row, 0, row.size()) + ",\n";
  }
  return text + "};\n// clang-format on\n\n}  // namespace ebb::lte\n";
}

}  // namespace ebb::sim::model
