#include <fmt/core.h>

#include <map>

#include "lte/band.h"
#include "lte/harq_timing.h"
#include "lte/special_subframe.h"
#include "tools/explain/explanation.h"
#include "tools/explain/page.h"

namespace ebb::tools::explain {
namespace {

using fmt::format;
using std::to_string;

std::string plural(int count, std::string_view noun, std::string_view ending = "s") {
  return format("{} {}{}", count, noun, count == 1 ? "" : ending);
}

std::string two_bits(int value) { return format("{:02b}", value); }

std::string timed_by(lte::Pattern reference) {
  return reference.is_fdd() ? "" : format(", timed by configuration {}", reference.index());
}

std::vector<Row> frame_rows(const Frame& frame) {
  const lte::Cell& cell = *frame.cell;
  std::vector<Row> rows;
  const auto add = [&](const std::string& name, auto entry, const char* remark) {
    Row row = {name};
    for (int n = 0; n < lte::kSubframesPerFrame; ++n) row.push_back(format("{:>2}", entry(n)));
    row.emplace_back(remark);
    rows.push_back(row);
  };
  const auto mark = [&](const char* name, const Numbers& subframes) {
    if (!subframes.empty())
      add(
          name, [&](int n) { return has(subframes, n) ? '*' : '.'; }, "");
  };
  const auto count = [&](const char* name, const std::vector<int>& counts) {
    add(
        name, [&](int n) { return counts[n] > 0 ? to_string(counts[n]) : "."; }, "");
  };
  add(
      "subframe", [](int n) { return n; }, "");
  for (const lte::Pattern pattern : frame.patterns) {
    if (pattern.is_fdd()) continue;
    add(
        format("configuration {}", pattern.index()), [&](int n) { return pattern.letters()[n]; },
        !cell.eimta                        ? ""
        : pattern == cell.pattern()        ? "SIB1's, and all that legacy UEs know of"
        : pattern == frame.patterns.back() ? "the reference that times adaptive UEs' HARQ-ACK"
                                           : "");
  }
  mark("flexible", frame.flexible);
  mark("eIMTA DCI", frame.eimta_dci);
  mark("PRACH", frame.prach);
  mark("SRS", frame.srs);
  mark("EPDCCH", frame.epdcch);
  count("PHICH groups", frame.phich_groups);
  count("CCEs, at most", frame.most_cces);
  return rows;
}

void write_frame(Page& page, const Frame& frame, int carrier) {
  const lte::Cell& cell = *frame.cell;
  const double mhz =
      static_cast<double>(lte::frequencies_of(cell.earfcn).value_or(lte::CarrierFrequencies{}).dl_hz) / 1e6;
  page.part(format("Carrier {}: {}, {} PRBs at {} MHz, PCI {}", carrier,
                   cell.eimta      ? "adaptive TDD"
                   : cell.is_tdd() ? "TDD"
                                   : "FDD",
                   cell.prbs, mhz, cell.pci));
  page.section("Frame", frame.clause);
  page.table(frame_rows(frame));
  if (!cell.is_tdd())
    return page.paragraph("Every subframe is downlink on one frequency and uplink on the other.");
  const int dwpts = lte::dwpts_symbols(cell);
  const int uppts = lte::uppts_symbols(cell);
  std::string words =
      format("S is special subframe {}: {} symbols of downlink{}, {} of guard and {} of uplink.",
             cell.tdd.special_subframe, dwpts,
             lte::carries_pdsch(cell, cell.pattern(), lte::Tti(1)) ? "" : ", too few for a PDSCH",
             cell.symbols() - dwpts - uppts, uppts);
  if (cell.eimta) {
    words += format(
        " A flexible subframe is uplink under SIB1 and may turn downlink, and then has no PUSCH. The pattern "
        "may change every {} ms, and the eIMTA DCI tells of it {}.",
        cell.eimta->period_ms,
        cell.eimta->period_ms == lte::kSubframesPerFrame ? "as its frame starts"
                                                         : "in the last frame of the period before");
  }
  page.paragraph(words);
}

std::string answer_text(const AckSubframe& ack) {
  if (ack.format.empty()) return "";
  std::string text = format("format {}, {}", ack.format, plural(ack.pucch_bits, "bit"));
  if (ack.channels > 1) text += format(" on one of {} resources", ack.channels);
  if (ack.wide) text += " on two PRBs";
  return text + format("; {} on a PUSCH", ack.pusch_bits);
}

Row acknowledged_row(const Acknowledged& one, bool aggregates) {
  Row row = {
      "", aggregates ? to_string(one.carrier) : "", to_string(one.subframe), to_string(one.k), "", "", "", ""};
  if (one.flexible) row[2] += " (flexible)";
  if (!one.has_pdsch) row[2] += " (no PDSCH)";
  if (one.counted_with != one.carrier) row[2] += format(" (with carrier {}'s)", one.counted_with);
  for (size_t i = 0; i < one.leads.size(); ++i) {
    const Lead& lead = one.leads[i];
    row[4 + i] = !lead.resources.empty()    ? ranges(lead.resources)
                 : lead.use == Use::format3 ? "format 3, by TPC"
                                            : "by TPC";
  }
  return row;
}

void write_acks(Page& page, const Kind& kind) {
  page.section("HARQ-ACK", kind.ack_clause);
  std::vector<Row> rows = {{"uplink n", "carrier", "acknowledges", "k", "resource by PDCCH", "by EPDCCH set 0",
                            "by set 1", "a full window goes in"}};
  for (const AckSubframe& ack : kind.acks) {
    const size_t first = rows.size();
    for (const Acknowledged& one : ack.window) rows.push_back(acknowledged_row(one, kind.carriers.size() > 1));
    rows[first].front() = to_string(ack.subframe);
    rows[first].back() = answer_text(ack);
  }
  page.table(rows);
  std::string words = "Uplink subframe n acknowledges n - k.";
  std::map<int, std::vector<int>> carriers_by_reference;
  for (const Serving& serving : kind.carriers)
    carriers_by_reference[serving.cell.dl_reference.index()].push_back(serving.cell.carrier);
  for (const auto& [index, carriers] : carriers_by_reference) {
    const lte::Pattern reference(index);
    words += format(
        " {} {} {} HARQ processes{}.", kind.carriers.size() > 1 ? named("Carrier", carriers) : "The downlink",
        carriers.size() > 1 ? "each have" : "has", lte::dl_processes(reference), timed_by(reference));
  }
  if (kind.profile.ack_mode == lte::AckMode::format3 && kind.carriers[0].cell.cell->is_tdd()) {
    words += " The resources are those of a window's first DCI; each later one picks a format 3 resource.";
  }
  if (kind.profile.epdcch) words += " An EPDCCH's offset field moves its resource.";
  if (kind.profile.half_duplex && kind.carriers.size() > 1)
    words += " Being half-duplex, it uses only those subframes of a secondary that point the primary's way.";
  page.paragraph(words);
}

Row pusch_row(const Pusch& pusch) {
  const auto after = [&](int k) {
    return format("{} (n + {})", (pusch.subframe + k) % lte::kSubframesPerFrame, k);
  };
  std::vector<std::string> grants;
  grants.reserve(pusch.grants.size());
  for (const Grant& grant : pusch.grants) grants.push_back(format("{} (n - {})", grant.subframe, grant.k));
  std::string phich = after(pusch.phich_k);
  if (pusch.i_phich > 0) phich += ", second groups";
  if (pusch.phich == lte::PhichPlace::Kind::overlay) phich += ", on the PCFICH";
  std::vector<std::string> remarks;
  if (pusch.phich == lte::PhichPlace::Kind::none) {
    phich = "none";
    remarks.emplace_back("only a grant repeats it");
  }
  if (pusch.flexible) remarks.emplace_back("flexible");
  if (pusch.power_set > 0) remarks.emplace_back("second power set");
  if (!pusch.carries_uci) remarks.emplace_back("no UCI");
  if (pusch.request_is_tpc) remarks.emplace_back("CSI request is TPC");
  return {to_string(pusch.subframe), joined(grants, " or "), phich, after(pusch.round_trip_ms),
          joined(remarks, "; ")};
}

Row field_row(const Field& field) {
  Row row = {to_string(field.subframe), field.odd_shift ? (*field.odd_shift ? "odd" : "even") : "", "", "", ""};
  if (field.meaning == Field::Meaning::ul_index) {
    std::vector<std::string> values;
    for (const int value : {lte::kUlIndexMsb, lte::kUlIndexLsb, lte::kUlIndexMsb | lte::kUlIndexLsb}) {
      const std::vector<int>& granted = field.grants[value];
      if (!granted.empty())
        values.push_back(
            format("{} grants {}", two_bits(value), granted.size() > 1 ? "both" : to_string(granted[0])));
    }
    const std::vector<int>& all = field.grants.back();
    row[2] = all.size() > 1 ? format("{}, {}", all[0], all[1]) : to_string(all[0]);
    row[3] = "UL index";
    row[4] = joined(values, ", ");
    return row;
  }
  row[2] = to_string(field.grants[0][0]);
  if (field.meaning == Field::Meaning::ul_dai) {
    row[3] = "DAI";
    row[4] = field.counted.empty() ? "has nothing to count"
                                   : "counts the assignments of " + named("subframe", field.counted);
  } else if (field.meaning == Field::Meaning::zero) {
    row[3] = "zero";
    row[4] = "the UE discards a DCI with any other value";
  } else {
    row[3] = "TPC";
    row[4] = "two more bits of the power step";
  }
  return row;
}

void write_uplink(Page& page, const Serving& serving, bool aggregates) {
  const std::string where = aggregates ? format(" of carrier {}", serving.cell.carrier) : "";
  const lte::Pattern reference = serving.cell.ul_reference;
  page.section("Grants and PHICH" + where, serving.pusch_clause);
  if (!serving.cell.has_uplink) return page.paragraph("The UE does not send on this carrier.");
  std::vector<Row> rows = {{"PUSCH n", "granted in", "PHICH in", "sent again in", ""}};
  for (const Pusch& pusch : serving.puschs) rows.push_back(pusch_row(pusch));
  page.table(rows);
  page.paragraph(format(
      "The uplink has {}{}.{}", plural(lte::ul_processes(reference), "HARQ process", "es"), timed_by(reference),
      serving.scheduled_by != serving.cell.carrier ? " Its grants and PHICHs are on the primary carrier."
                                                   : ""));

  page.section("DCI format 0" + where, serving.field_clause);
  if (reference.is_fdd()) return page.paragraph("In FDD it has neither a UL index nor a DAI.");
  rows = {{"DCI in", "cyclic shift", "for PUSCH", "its two bits are", ""}};
  for (const Field& field : serving.fields) rows.push_back(field_row(field));
  page.table(rows);
}

void write_pucch(Page& page, const Explanation& explanation) {
  page.part("The primary carrier's PUCCH");
  page.section("Resources", kPucchClause);
  std::vector<Row> rows = {{"for", "format", "subframes", "period", "resources", "pairs m", "PRBs", ""}};
  for (const Region& region : explanation.pucch) {
    rows.push_back({region.purpose, to_string(region.format), ranges(region.subframes),
                    region.period_ms ? format("{} ms", *region.period_ms) : "", ranges(region.resources),
                    ranges(region.pairs), ranges(region.prbs), format("[{}]", region.clause)});
  }
  page.table(rows);
  const Frame& frame = explanation.frames[0];
  std::string words =
      "Each format numbers its own resources. The PUSCH may have any PRB whose resources go unused.";
  if (frame.cell->eimta) words += " K^A is the part of a window that only adaptive UEs acknowledge there.";
  words += explanation.prach_prbs.empty()
               ? " The PRACH is in UpPTS."
               : format(" The PRACH has PRBs {}, from {}.", ranges(explanation.prach_prbs),
                        named("subframe", frame.prach));
  page.paragraph(words);
}

}  // namespace

std::string as_text(const Explanation& explanation) {
  Page page;
  for (size_t carrier = 0; carrier < explanation.frames.size(); ++carrier)
    write_frame(page, explanation.frames[carrier], static_cast<int>(carrier));
  if (!explanation.extensions.empty()) {
    page.part("Extensions, which are not in the standard");
    std::vector<Row> rows = {{"key", "value"}};
    for (const auto& [key, value] : explanation.extensions) rows.push_back({key, value});
    page.table(rows);
  }
  for (const Kind& kind : explanation.kinds) {
    page.part(kind.ues.empty()
                  ? "A UE of " + kind.name
                  : format("UE{} {}: {}", kind.ues.size() > 1 ? "s" : "", ranges(kind.ues), kind.name));
    write_acks(page, kind);
    for (const Serving& serving : kind.carriers) write_uplink(page, serving, kind.carriers.size() > 1);
  }
  write_pucch(page, explanation);
  return page.text();
}

}  // namespace ebb::tools::explain
