#pragma once

// What the tests of lte/feedback.h share.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "lte/feedback.h"

namespace ebb::lte::feedback_test {

inline Cell tdd(int config, int reference = -1) {
  Cell cell{.ports = 2, .tdd = {config}, .pucch = {.n1_an = 10, .nka_an = 500}};
  if (reference >= 0) cell.eimta = EimtaConfig{reference};
  return cell;
}
inline Cell fdd() { return {.duplex = Duplex::fdd, .ports = 2, .pucch = {.n1_an = 10}}; }

inline constexpr UeProfile kBundling{.release = 8, .ack_mode = AckMode::bundling};
inline constexpr UeProfile kLegacy{.release = 8, .ack_mode = AckMode::multiplexing};
inline constexpr UeProfile kMultiplexing{.ack_mode = AckMode::multiplexing};
inline constexpr UeProfile kFormat3{.ack_mode = AckMode::format3};
constexpr UeProfile mimo(UeProfile ue) {
  ue.transmission_mode = 3;
  return ue;
}
constexpr UeProfile cross(UeProfile ue) {
  ue.cross_carrier = true;
  return ue;
}

/// What a subframe brought: a letter for each codeword, A or N. A count of 0 is an SPS occasion.
struct Got {
  int tti = 0;
  int count = 1;
  std::string_view outcome = "A";
  int cell = 0;
  int cce = 0;
  int tpc = 0;
};
using Gots = std::vector<Got>;
inline constexpr int kSps = 0;

inline std::string text_of(const Bits& bits) {
  std::string text;
  for (int i = 0; i < bits.size(); ++i) text += bits[i] ? '1' : '0';
  return text;
}

/// A UE that aggregates all the cells, and what it sends in one uplink subframe. Its configured resources are 1
/// for SR, 2 for SPS, 3 for format 3, 6 for CSI, 7 for the eIMTA DCI, and from 700 and 800 those that TPC
/// picks.
class Ue {
 public:
  Ue(std::vector<Cell> cells, UeProfile profile, Extensions extensions = {}, int tti = 12)
      : cells_(std::move(cells)), tti_(tti) {
    for (Cell& cell : cells_) cell.extensions = extensions;
    for (int carrier = 1; carrier < std::ssize(cells_); ++carrier) profile.carriers.push_back(carrier);
    UeResources resources{
        .sr = {.resource = 1}, .csi = {.resource = 6}, .format3 = {3, 4, 5, 9}, .sps_ack = {2, 2, 2, 2}};
    resources.secondary_ack = {{{700, 701}, {710, 711}, {720, 721}, {730, 731}}};
    resources.flexible_ack = {800, 810, 820, 830};
    resources.pattern_ack = 7;
    connection = connection_of(cells_, {profile, resources});
  }

  AckWindow window(const Gots& gots) const {
    AckWindow window;
    for (const Got& got : gots) {
      AckSource source{.cell = got.cell, .tti = Tti(got.tti), .count = std::max(got.count, 1), .tpc = got.tpc};
      if (got.count != kSps) source.cces = CceRange{got.cce};
      AckItem& item = window.push_back(ack_item(connection, source));
      item.codewords = static_cast<int>(got.outcome.size());
      for (int i = 0; i < item.codewords; ++i) item.ack[i] = got.outcome[i] == 'A';
    }
    return window;
  }

  /// As "format resource bits".
  std::string pucch(const Gots& gots, const Periodic& periodic = {}) const {
    const auto plan = plan_pucch(connection, tti_, window(gots), periodic);
    const auto signal =
        plan ? encode_pucch(*plan, window(gots), Bits(0b1001, periodic.csi_bits)) : std::nullopt;
    if (!signal) return "silent";
    const Pucch pucch = plan->pucch(0, signal->channel);
    EXPECT_EQ(pucch.ack_bits, signal->uci.ack.size());
    const char* name = std::array{"1", "1a", "1b", "2", "2a", "2b", "3"}[static_cast<int>(plan->format)];
    return name + std::string(pucch.wide == WideFormat3::off ? " " : "w ") + std::to_string(pucch.resource) +
           " " + text_of(signal->uci.ack);
  }

  std::string pusch(const Gots& gots, std::optional<int> dai = {}, int grant_tti = 8) const {
    const auto granted = dai ? std::optional(UplinkDai{*dai, Tti(grant_tti)}) : std::nullopt;
    const PuschAckPlan plan = plan_pusch_ack(connection, tti_, window(gots), granted);
    return text_of(encode_pusch_ack(plan, window(gots), false)) +
           (plan.bundled > 0 ? " /" + std::to_string(plan.bundled) : "");
  }

  /// What the eNB makes of the PUCCH of a UE that got `received` out of `sent`: a letter for each codeword.
  std::string understood(const Gots& sent, const Gots& received) const {
    AckWindow expected = window(sent);
    for (AckItem& item : expected) item.ack = {};
    const auto listened = plan_pucch(connection, tti_, expected, {});
    const auto plan = plan_pucch(connection, tti_, window(received), {});
    const auto signal = plan ? encode_pucch(*plan, window(received), {}) : std::nullopt;
    for (int channel = 0; signal && channel < kMaxSelectionChannels; ++channel) {
      if (listened->format != plan->format || listened->resources[channel] != plan->resources[signal->channel])
        continue;
      decode_pucch(*listened, {channel, signal->uci}, expected);
    }
    std::string letters;
    for (const AckItem& item : expected) {
      for (int i = 0; i < item.codewords; ++i) letters += item.ack[i] ? 'A' : 'N';
    }
    return letters;
  }
  std::string understood(const Gots& sent) const { return understood(sent, sent); }

  Connection connection;

 private:
  std::vector<Cell> cells_;
  Tti tti_;
};

inline constexpr Periodic kRequest{.sr_occasion = true, .sr_positive = true};
inline constexpr Periodic kReport{.csi_bits = 4};

}  // namespace ebb::lte::feedback_test
