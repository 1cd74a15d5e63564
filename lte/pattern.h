#pragma once

#include <array>
#include <string_view>

#include "lte/tti.h"

namespace ebb::lte {

enum class SubframeKind : char { downlink = 'D', special = 'S', uplink = 'U' };

/// Which way each subframe of a frame points: one of TDD's seven UL/DL configurations, or FDD, where every
/// subframe points both ways.
class Pattern {
 public:
  static constexpr int kTddConfigs = 7;

  constexpr Pattern() = default;
  constexpr explicit Pattern(int tdd_config) : index_(tdd_config) {}
  static constexpr Pattern fdd() { return Pattern(kTddConfigs); }

  /// The UL/DL configuration, or 7 for FDD: the row of every table that is kept by pattern.
  constexpr int index() const { return index_; }
  constexpr bool is_fdd() const { return index_ == kTddConfigs; }
  constexpr std::string_view letters() const { return kLetters[index_]; }

  /// As the downlink carrier sees it, so always `downlink` in FDD.
  constexpr SubframeKind kind(Tti tti) const { return SubframeKind{letters()[tti.subframe()]}; }
  /// True for a special subframe too.
  constexpr bool has_downlink(Tti tti) const { return kind(tti) != SubframeKind::uplink; }
  /// False for a special subframe, whose UpPTS carries neither PUSCH nor PUCCH.
  constexpr bool has_uplink(Tti tti) const { return is_fdd() || kind(tti) == SubframeKind::uplink; }
  constexpr bool is_special(Tti tti) const { return kind(tti) == SubframeKind::special; }

  constexpr bool operator==(const Pattern&) const = default;

 private:
  // TS 36.211 Table 4.2-2.
  static constexpr std::array<std::string_view, kTddConfigs + 1> kLetters = {
      "DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD", "DSUUUDDDDD",
      "DSUUDDDDDD", "DSUDDDDDDD", "DSUUUDSUUD", "DDDDDDDDDD"};

  int index_ = 0;
};

}  // namespace ebb::lte
