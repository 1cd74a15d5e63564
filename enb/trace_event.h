#pragma once

// The lines of the trace, as small values that can be queued. docs/sim.md describes their keys.

#include <string>
#include <variant>

#include "lte/uplink.h"

namespace ebb::enb {

struct PatternEvent {
  lte::Pattern pattern{};
};

struct PdschEvent {
  lte::PdschTransmission::Note note{};
  lte::PrbSet prbs{};
};

struct PuschEvent {
  lte::PuschReception::Note note{};
  lte::PrbRange prbs{};
  int dmrs_field = 0;
  int ack_bits = 0;
  std::optional<bool> crc{};  ///< None where a CSI report goes alone.
};

struct TraceEvent {
  lte::Tti tti{};
  int carrier = 0;
  std::variant<PatternEvent, PdschEvent, PuschEvent, lte::Phich, lte::UeTransmission::Control> what{};
};

/// Adds the event to `text` as one line of JSON.
void append_line(const TraceEvent& event, std::string& text);

}  // namespace ebb::enb
