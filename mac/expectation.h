#pragma once

// All that one UE owes one uplink subframe, on any of its carriers, and how to read it.

#include <array>
#include <optional>

#include "lte/csi.h"
#include "lte/feedback.h"

namespace ebb::mac {

/// What the eNB needs to act on the outcome of one item of a HARQ-ACK window.
struct SentItem {
  enum class Kind : uint8_t { data, sps_activation, sps_release };

  Kind kind = Kind::data;
  int process = 0;
  std::array<int, lte::kMaxCodewords> blocks{};  ///< By codeword.
};

struct DueReport {
  int stream = 0;
  lte::PeriodicReport kind = lte::PeriodicReport::cqi;
  int rank = 1;  ///< The last that was reported periodically.
  int bits = 0;
  bool certain = true;  ///< False where the UE may be asleep, or its secondary cell off.
};

/// One way in which a UE may use the PUCCH, and where its channels are among the subframe's receptions.
struct PucchOption {
  lte::PucchPlan plan{};
  int first_reception = 0;
};

struct HeardPucch {
  int option = 0;
  lte::PucchSignal signal{};
  float snr_db = 0;
};

/// The part of an Expectation that starts afresh by assignment.
struct Dues {
  lte::Rnti rnti = 0;
  /// The field with which the window's DCIs pick their common resource, once one has.
  std::optional<int> picked_field{};
  /// By carrier: an index into that subframe's PUSCHs.
  std::array<std::optional<int8_t>, lte::kMaxCarriers> pusch{};

  // Settled when the subframe's requests are made.
  bool sr_occasion = false;
  std::optional<DueReport> report{};
  std::optional<int> uci_carrier{};  ///< Whose PUSCH takes the HARQ-ACK and the periodic report.

  // The results of the PUCCH and of that PUSCH may come apart, and in either order.
  int awaited = 0;
  bool answered = false;  ///< By the PUSCH.
  bool lost = false;
  std::optional<HeardPucch> heard{};
};

struct Expectation : Dues {
  lte::AckWindow window{};
  std::array<SentItem, lte::kMaxAckItems> sent{};
  lte::PuschAckPlan pusch_plan{};
  lte::Bounded<PucchOption, 5> options{};

  /// Leaves the large arrays as they are, since most expectations use little of them.
  void reset(lte::Rnti owner) {
    static_cast<Dues&>(*this) = {owner};
    window.clear();
    options.clear();
  }
};

}  // namespace ebb::mac
