#include "enb/trace_event.h"

#include <algorithm>
#include <array>
#include <string_view>

namespace ebb::enb {
namespace {

/// Writes one JSON object whose strings need no escapes.
class Line {
 public:
  Line(std::string& text, std::string_view name, lte::Tti tti) : text_(text) {
    text_.append(R"({"ev":")").append(name).push_back('"');
    number("tti", tti.count());
  }

  Line& number(std::string_view key, std::optional<int64_t> value) {
    return raw(key, value ? std::to_string(*value) : "null");
  }
  Line& flag(std::string_view key, std::optional<bool> value) {
    return raw(key, !value ? "null" : *value ? "true" : "false");
  }
  Line& word(std::string_view key, std::string_view value) { return raw(key, '"' + std::string(value) + '"'); }
  /// Each of `items` has a comma before it.
  Line& list(std::string_view key, const std::string& items) {
    return raw(key, '[' + (items.empty() ? items : items.substr(1)) + ']');
  }

 private:
  Line& raw(std::string_view key, std::string_view value) {
    text_.append(",\"").append(key).append("\":").append(value);
    return *this;
  }

  std::string& text_;
};

std::optional<int64_t> if_so(bool known, int64_t value) { return known ? std::optional(value) : std::nullopt; }

void write(const TraceEvent& event, const PatternEvent& frame, std::string& text) {
  Line(text, "pattern", event.tti)
      .number("cc", event.carrier)
      .number("config", if_so(!frame.pattern.is_fdd(), frame.pattern.index()));
}

void write(const TraceEvent& event, const PdschEvent& pdsch, std::string& text) {
  const auto& note = pdsch.note;
  const lte::CceRange cces = note.cces.value_or(lte::CceRange{});
  std::string prbs;
  for (int prb = 0; prb < lte::kMaxPrbs; ++prb) {
    if (pdsch.prbs.contains(prb)) prbs += ',' + std::to_string(prb);
  }
  Line line(text, "pdsch", event.tti);
  line.number("cc", event.carrier)
      .number("rnti", note.rnti)
      .word("via", !note.cces ? "sps"
                   : cces.set ? "epdcch"
                              : "pdcch")
      .number("cce", if_so(note.cces.has_value(), cces.first))
      .number("level", if_so(note.cces.has_value(), cces.level))
      .number("dai", if_so(note.dai != 0, note.dai))
      .number("harq", note.harq)
      .number("retx", std::max(note.retx[0], note.retx[1]))
      .list("prb_list", prbs)
      .number("ack_tti", note.ack_tti.count());
  if (cces.set) line.number("set", *cces.set).number("aro", note.aro);
}

void write(const TraceEvent& event, const PuschEvent& pusch, std::string& text) {
  const auto& note = pusch.note;
  Line line(text, "pusch", event.tti);
  line.number("cc", event.carrier)
      .number("rnti", note.rnti)
      .number("grant_tti", if_so(note.grant_tti.has_value(), note.grant_tti.value_or(lte::Tti{}).count()))
      .number("prb_start", pusch.prbs.start)
      .number("prbs", pusch.prbs.count)
      .number("dmrs_field", pusch.dmrs_field)
      .number("harq", note.harq)
      .number("retx", note.retx)
      .flag("crc", pusch.crc)
      .number("ack_bits", pusch.ack_bits);
  if (note.ul_index) line.number("ul_index", *note.ul_index);
  if (note.ul_dai) line.number("ul_dai", *note.ul_dai);
}

void write(const TraceEvent& event, const lte::Phich& phich, std::string& text) {
  Line(text, "phich", event.tti)
      .number("cc", event.carrier)
      .number("rnti", phich.note.rnti)
      .number("pusch_tti", phich.note.pusch_tti.count())
      .number("group", phich.resource.group)
      .number("sequence", phich.resource.sequence)
      .flag("ack", phich.ack)
      .flag("overlay", phich.overlay);
}

void write(const TraceEvent& event, const lte::UeTransmission::Control& control, std::string& text) {
  constexpr std::array kFormats = {"1", "1a", "1b", "2", "2a", "2b", "3"};
  std::string carries;
  if (control.carries_ack) carries += R"(,"ack")";
  if (control.carries_sr) carries += R"(,"sr")";
  if (control.carries_csi) carries += R"(,"csi")";
  Line(text, "pucch", event.tti)
      .number("rnti", control.pucch.rnti)
      .word("format", kFormats[static_cast<int>(control.pucch.format)])
      .number("resource", control.pucch.resource)
      .list("carries", carries);
}

}  // namespace

void append_line(const TraceEvent& event, std::string& text) {
  std::visit([&](const auto& what) { write(event, what, text); }, event.what);
  text += "}\n";
}

}  // namespace ebb::enb
