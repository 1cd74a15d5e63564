#include <algorithm>

#include "lte/dci.h"
#include "mac/mac.h"
#include "tools/report/formats.h"

namespace ebb::report {
namespace {

using tools::Json;

/// The start and the length of each run, in turn.
Json runs_json(lte::PrbSet prbs) {
  Json runs = Json::array();
  while (!prbs.empty()) {
    lte::PrbRange run{prbs.first(), 1};
    while (prbs.contains(run.end())) ++run.count;
    runs.push(run.start).push(run.count);
    prbs -= lte::PrbSet(run);
  }
  return runs;
}

/// A table of events for each channel. Every row starts with the subframe and the carrier.
class GridTables {
 public:
  void add(const Event& event) {
    event_ = &event;
    std::visit([this](const auto& what) { write(what); }, event.what);
  }

  Json json() const {
    return {{"subframes", table(subframes_, "config", "cfi")},
            {"dci", table(dci_, "rnti", "format", "cce", "level", "set")},
            {"pdsch", table(pdsch_, "rnti", "prbs", "hopped_prbs", "bits", "order", "harq", "retx", "ack_tti",
                            "control_cc", "cce", "set")},
            {"phich", table(phich_, "rnti", "ack", "pusch_tti", "pusch_cc", "group", "sequence")},
            {"pusch", table(pusch_, "rnti", "prbs", "bits", "order", "harq", "retx", "grant_tti", "control_cc",
                            "ack_bits", "detected", "crc", "snr_db")},
            {"pucch", table(pucch_, "rnti", "format", "resource", "pair", "snr_db")},
            {"control", table(control_, "pucch", "prach", "preambles")}};
  }

 private:
  static Json table(const Json& rows, const auto&... fields) {
    return {{"fields", row("tti", "cc", fields...)}, {"rows", rows}};
  }
  void append(Json& rows, const auto&... values) const {
    rows.push(row(event_->tti.count(), event_->carrier, values...));
  }

  void write(const SubframeEvent& subframe) { append(subframes_, subframe.pattern.index(), subframe.cfi); }
  void write(const DciEvent& dci) {
    append(dci_, dci.rnti, lte::name_of(dci.format), dci.cces.first, dci.cces.level, dci.cces.set);
  }
  void write(const PdschEvent& pdsch) {
    const Json prbs = runs_json(pdsch.prbs[0]);
    const Json hopped = pdsch.prbs[1] == pdsch.prbs[0] ? Json() : runs_json(pdsch.prbs[1]);
    const int order = lte::bits_per_symbol(pdsch.modulation);
    if (!pdsch.note) return append(pdsch_, pdsch.rnti, prbs, hopped, pdsch.bits, order);
    const auto& note = *pdsch.note;
    append(pdsch_, pdsch.rnti, prbs, hopped, pdsch.bits, order, note.harq, std::max(note.retx[0], note.retx[1]),
           note.ack_tti.count(), note.control_carrier, note.cces ? Json(note.cces->first) : Json(),
           note.cces ? Json(note.cces->set) : Json());
  }
  void write(const lte::Phich& phich) {
    append(phich_, phich.note.rnti, phich.ack, phich.note.pusch_tti.count(), phich.note.carrier,
           phich.resource.group, phich.resource.sequence);
  }
  void write(const PuschEvent& pusch) {
    const auto& note = pusch.note;
    append(pusch_, note.rnti, row(pusch.prbs.start, pusch.prbs.count), pusch.block.bits,
           lte::bits_per_symbol(pusch.block.modulation), note.harq, note.retx,
           note.grant_tti ? Json(note.grant_tti->count()) : Json(), note.control_carrier, pusch.ack_bits,
           pusch.detected, pusch.crc, Json::rounded(pusch.snr_db, 1));
  }
  void write(const PucchEvent& event) {
    append(pucch_, event.pucch.rnti, kPucchFormatNames[static_cast<int>(event.pucch.format)],
           event.pucch.resource, event.pair, Json::rounded(event.snr_db, 1));
  }
  void write(const ControlPrbsEvent& control) {
    append(control_, runs_json(control.pucch), runs_json(control.prach), control.preambles);
  }
  void write(const auto& /*statistics*/) {}

  const Event* event_ = nullptr;
  Json subframes_ = Json::array();
  Json dci_ = Json::array();
  Json pdsch_ = Json::array();
  Json phich_ = Json::array();
  Json pusch_ = Json::array();
  Json pucch_ = Json::array();
  Json control_ = Json::array();
};

}  // namespace

Json grid_data(const History& history) {
  // A live page fetches its grid every second.
  constexpr int kLiveShare = 5;
  const int share = history.finished ? 1 : kLiveShare;
  const std::deque<Event>& events = history.grid;
  const lte::Tti start = history.start.value_or(lte::Tti{});
  const lte::Tti end = start + history.duration_ms;
  lte::Tti first = std::max(start, end - History::kGridSubframes / share);
  // A subframe is planned before an earlier one is received, so the oldest that are kept may be incomplete.
  if (const int64_t surplus = std::ssize(events) - History::kGridEvents / share; surplus >= 0) {
    first = std::clamp(events[surplus].tti + mac::kPlanAhead + 1, first, end);
  }

  GridTables tables;
  for (const Event& event : events) {
    if (first <= event.tti && event.tti < end) tables.add(event);
  }
  return tables.json().set("first", first.count()).set("end", end.count());
}

}  // namespace ebb::report
