#pragma once

// What leaves the TTI path for the report.

#include <variant>

#include "lte/uplink.h"
#include "mac/stats.h"

namespace ebb::report {

struct SubframeEvent {
  lte::Pattern pattern{};
  int cfi = 1;
};

struct DciEvent {
  lte::Rnti rnti = 0;  ///< The C-RNTI, also for SPS.
  lte::DciFormat format = lte::DciFormat::f1a;
  lte::CceRange cces{};
};

struct PdschEvent {
  lte::Rnti rnti = 0;
  std::array<lte::PrbSet, 2> prbs{};
  int bits = 0;
  lte::Modulation modulation = lte::Modulation::qpsk;
  std::optional<lte::PdschTransmission::Note> note{};
};

struct PuschEvent {
  lte::PuschReception::Note note{};
  lte::PrbRange prbs{};
  lte::BlockFormat block{};
  int ack_bits = 0;
  bool detected = false;
  bool crc = false;
  float snr_db = 0;
};

/// A resource that the eNB listened on.
struct PucchEvent {
  lte::Pucch pucch{};
  int pair = 0;  ///< lte::pucch_index()
  bool detected = false;
  float snr_db = 0;
};

/// The PRBs of an uplink subframe that are not for a PUSCH.
struct ControlPrbsEvent {
  lte::PrbSet pucch{};
  lte::PrbSet prach{};
  int preambles = 0;
};

struct SymbolsEvent {
  lte::Rnti rnti = 0;
  lte::Modulation modulation = lte::Modulation::qpsk;
  lte::SymbolSample symbols{};
};

/// A UE's place in the cell file.
struct Label {
  enum class List { ues, subscribers };

  List list = List::ues;
  int index = 0;

  bool operator==(const Label&) const = default;
};

/// Counts run from the start of the connection, so a dropped event loses nothing but time resolution.
struct UeEvent {
  mac::UeStats stats{};
  std::optional<Label> label{};  ///< A subscriber has none until it has proved who it is.
};

struct Event {
  /// The subframe that it is about; for statistics, the first that they do not count.
  lte::Tti tti{};
  int carrier = 0;
  std::variant<SubframeEvent, DciEvent, PdschEvent, lte::Phich, PuschEvent, PucchEvent, ControlPrbsEvent,
               SymbolsEvent, UeEvent, mac::CellStats>
      what{};
};

}  // namespace ebb::report
