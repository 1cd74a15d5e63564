#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "lte/ue_config.h"
#include "traffic/settings.h"

namespace ebb::ue {

/// When a UE comes and goes.
struct Presence {
  int start_ms = 0;  ///< It is switched off until then.
  /// How long each connection lasts. With none, for good.
  std::optional<int> stay_ms{};
  /// How long it is then switched off. With none, it does not come back.
  std::optional<int> absence_ms{};
  /// Stay and absence are the means of exponential draws, not fixed.
  bool random = false;
  /// It says that it leaves. Without, it just falls silent.
  bool goodbye = true;
  /// It camps on the cell, and connects only when it is paged.
  bool wait_for_page = false;
};

/// Probabilities of seeded losses, for tests.
struct Loss {
  float dci = 0;        ///< A DCI, other than eIMTA's, is not seen.
  float eimta_dci = 0;  ///< A DCI that indicates the pattern is not seen.
  float dl_block = 0;   ///< A transmission of a downlink block is not decoded, and so is NACKed.
  float ul_block = 0;   ///< A PUSCH is not radiated.
};

/// One software UE.
struct Settings {
  lte::UeProfile profile{};
  traffic::Settings traffic{};
  int rx_antennas = 2;
  /// Its greatest total power, above that of a PUSCH on every PRB at its nominal level.
  float power_headroom_db = 10;
  Presence presence{};
  Loss loss{};
  /// SIB1 and the SI messages as its own cell file would have them, to check the eNB's against. It does not
  /// look for an empty one.
  std::vector<std::vector<uint8_t>> system_information{};
};

}  // namespace ebb::ue
