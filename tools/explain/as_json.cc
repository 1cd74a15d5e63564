#include <array>

#include "lte/harq_timing.h"
#include "lte/special_subframe.h"
#include "tools/explain/explanation.h"

namespace ebb::tools::explain {
namespace {

template <class Item>
Json each(const std::vector<Item>& items, Json (*convert)(const Item&)) {
  Json list = Json::array();
  for (const Item& item : items) list.push(convert(item));
  return list;
}

Json config_json(lte::Pattern pattern) { return pattern.is_fdd() ? Json() : Json(pattern.index()); }

Json pattern_json(const lte::Pattern& pattern) {
  return {{"config", config_json(pattern)}, {"subframes", pattern.letters()}};
}

Json frame_json(const Frame& frame) {
  const lte::Cell& cell = *frame.cell;
  Json special;
  if (cell.is_tdd()) {
    const int dwpts = lte::dwpts_symbols(cell);
    const int uppts = lte::uppts_symbols(cell);
    special = {{"config", cell.tdd.special_subframe},
               {"dwpts_symbols", dwpts},
               {"guard_symbols", cell.symbols() - dwpts - uppts},
               {"uppts_symbols", uppts}};
  }
  Json eimta;
  if (cell.eimta) {
    eimta = {{"dl_reference", cell.eimta->dl_reference},
             {"period_ms", cell.eimta->period_ms},
             {"dci_subframes", frame.eimta_dci}};
  }
  return {{"pci", cell.pci},
          {"earfcn", cell.earfcn},
          {"prbs", cell.prbs},
          {"duplex", cell.is_tdd() ? "tdd" : "fdd"},
          {"config", config_json(cell.pattern())},
          {"special_subframe", special},
          {"eimta", eimta},
          {"patterns", each(frame.patterns, pattern_json)},
          {"flexible_subframes", frame.flexible},
          {"prach_subframes", frame.prach},
          {"srs_subframes", frame.srs},
          {"epdcch_subframes", frame.epdcch},
          {"phich_groups", frame.phich_groups},
          {"most_cces", frame.most_cces},
          {"clause", frame.clause}};
}

/// As [first, last] of each run.
Json runs_json(const Numbers& numbers) {
  Json list = Json::array();
  for (const auto& [first, last] : runs_of(numbers)) list.push(std::vector{first, last});
  return list;
}

Json lead_json(const Lead& lead) {
  return {{"use", key_of(lead.use)},
          {"resources", lead.resources.empty() ? Json() : runs_json(lead.resources)}};
}

Json acknowledged_json(const Acknowledged& one) {
  return {{"cc", one.carrier},
          {"subframe", one.subframe},
          {"k", one.k},
          {"dai_cc", one.counted_with},
          {"flexible", one.flexible},
          {"pdsch", one.has_pdsch},
          {"first_dci", each(one.leads, lead_json)}};
}

Json ack_json(const AckSubframe& ack) {
  const Json full = {{"format", ack.format},
                     {"channels", ack.channels},
                     {"prbs", ack.wide ? 2 : 1},
                     {"pucch_bits", ack.pucch_bits},
                     {"pusch_bits", ack.pusch_bits}};
  return {{"subframe", ack.subframe},
          {"acknowledges", each(ack.window, acknowledged_json)},
          {"full_window", ack.format.empty() ? Json() : full}};
}

Json grant_json(const Grant& grant) {
  return {{"subframe", grant.subframe}, {"k", grant.k}, {"ul_index", grant.ul_index}};
}

Json pusch_json(const Pusch& pusch) {
  const auto after = [&](int k) { return (pusch.subframe + k) % lte::kSubframesPerFrame; };
  return {
      {"subframe", pusch.subframe},
      {"grants", each(pusch.grants, grant_json)},
      {"phich",
       Json{{"subframe", after(pusch.phich_k)},
            {"k", pusch.phich_k},
            {"i_phich", pusch.i_phich},
            {"channel", std::array{Json("phich"), Json("pcfich"), Json()}[static_cast<size_t>(pusch.phich)]}}},
      {"retransmission", Json{{"subframe", after(pusch.round_trip_ms)}, {"k", pusch.round_trip_ms}}},
      {"flexible", pusch.flexible},
      {"power_set", pusch.power_set},
      {"carries_uci", pusch.carries_uci},
      {"csi_request_is_tpc", pusch.request_is_tpc}};
}

Json field_json(const Field& field) {
  constexpr std::array kMeanings = {"absent", "ul_index", "ul_dai", "zero", "tpc"};
  return {{"subframe", field.subframe},
          {"cyclic_shift", field.odd_shift ? Json(*field.odd_shift ? "odd" : "even") : Json()},
          {"meaning", kMeanings[static_cast<size_t>(field.meaning)]},
          {"grants", field.grants},
          {"counts", field.counted}};
}

Json serving_json(const Serving& serving) {
  const lte::ServingCell& cell = serving.cell;
  return {{"cc", cell.carrier},
          {"scheduled_by", serving.scheduled_by},
          {"adaptive", cell.adaptive},
          {"dl_reference", config_json(cell.dl_reference)},
          {"ul_reference", config_json(cell.ul_reference)},
          {"dl_processes", lte::dl_processes(cell.dl_reference)},
          {"ul_processes", cell.has_uplink ? lte::ul_processes(cell.ul_reference) : 0},
          {"pusch", Json{{"clause", serving.pusch_clause}, {"subframes", each(serving.puschs, pusch_json)}}},
          {"dci0", Json{{"clause", serving.field_clause}, {"subframes", each(serving.fields, field_json)}}}};
}

Json kind_json(const Kind& kind) {
  constexpr std::array kModes = {"bundling", "multiplexing", "format3"};
  return {{"name", kind.name},
          {"ues", kind.ues},
          {"release", kind.profile.release},
          {"ack_mode", kModes[static_cast<size_t>(kind.profile.ack_mode)]},
          {"harq_ack", Json{{"clause", kind.ack_clause}, {"subframes", each(kind.acks, ack_json)}}},
          {"carriers", each(kind.carriers, serving_json)}};
}

Json region_json(const Region& region) {
  return {{"use", key_of(region.use)},
          {"format", region.format},
          {"subframes", region.subframes},
          {"period_ms", region.period_ms},
          {"resources", runs_json(region.resources)},
          {"pairs", runs_json(region.pairs)},
          {"prbs", runs_json(region.prbs)},
          {"clause", region.clause}};
}

}  // namespace

Json as_json(const Explanation& explanation) {
  Json extensions = Json::object();
  for (const auto& [key, value] : explanation.extensions) extensions.set(key, value);
  return {{"cells", each(explanation.frames, frame_json)},
          {"extensions", extensions},
          {"kinds", each(explanation.kinds, kind_json)},
          {"pucch", Json{{"clause", kPucchClause},
                         {"regions", each(explanation.pucch, region_json)},
                         {"prach_prbs", runs_json(explanation.prach_prbs)}}}};
}

}  // namespace ebb::tools::explain
