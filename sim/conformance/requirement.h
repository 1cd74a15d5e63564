#pragma once

// The receiver requirements of TS 36.104 §8 for one transmit and two receive antennas, at 10 and 20 MHz.

#include <optional>
#include <string>
#include <vector>

#include "lte/block.h"
#include "lte/cell.h"
#include "lte/extensions.h"
#include "radio/settings.h"

namespace ebb::sim::conformance {

/// What is sent and listened for.
enum class Signal { pusch, pusch_ack, pucch_1a, pucch_1a_shared, pucch_selection, pucch_2, pucch_3, prach };

/// What counts as an error.
enum class Fault {
  lost_throughput,
  miss,          ///< An ACK, a report or a preamble that was sent and not received.
  wrong_report,  ///< A CQI report decoded wrongly, detected or not.
  lost_message,  ///< A format 3 with any bit wrong, or not detected.
  nack_to_ack,
  false_alarm,  ///< One that was received and not sent.
};

/// A fixed reference channel (Annex A).
struct ReferenceChannel {
  const char* name = "";
  int prbs = 0;
  lte::BlockFormat block{};
};

struct Requirement {
  std::string name{};  ///< Unique, and starts with the clause.
  Signal signal = Signal::pusch;
  Fault fault = Fault::miss;
  double limit = 0.01;  ///< The share of errors that is allowed.
  /// Where the limit must hold. A false alarm has one only if something else is being sent.
  std::optional<float> snr_db{};
  int trials = 0;

  int cell_prbs = 100;
  lte::CyclicPrefix cyclic_prefix = lte::CyclicPrefix::normal;
  radio::ChannelSettings channel{};
  ReferenceChannel reference{};
  int beta_index = 0;  ///< I_offset^HARQ-ACK
  int ack_bits = 0;    ///< Of format 3.
  lte::WideFormat3 wide = lte::WideFormat3::off;
  int preamble_format = 0;

  /// By how much ebb sets out to beat the standard.
  float wanted_margin_db() const { return signal == Signal::pusch ? 1.5F : 0; }
};

/// In the order of the standard.
std::vector<Requirement> requirements();

}  // namespace ebb::sim::conformance
