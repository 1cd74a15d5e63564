// A transmission is either one that the eNB asked for or a stray. Harm between two of the first kind is the
// eNB's fault. A stray comes of something that the UE missed or misread, and what it does is counted apart.

#include "sim/audit/books.h"

namespace ebb::sim::audit {
namespace {

struct Signal {
  lte::Rnti rnti = 0;
  int carrier = 0;
  lte::PrbSet prbs{};
  std::optional<PucchPlace> place{};  ///< None for a PUSCH.
  bool asked = false;
};

Signal pusch_signal(Books& books, lte::Tti tti, const Sheet& sheet, const Sent& sent) {
  // A connected UE sends Msg3 under its temporary RNTI.
  const lte::Rnti rnti = books.c_rnti(sent.transmission.pusch->pusch.rnti);
  const lte::PrbRange prbs = sent.transmission.pusch->pusch.prbs;
  const lte::PuschReception* reception = sheet.pusch_of(rnti);
  Signal signal{.rnti = rnti,
                .carrier = sent.carrier,
                .prbs = lte::PrbSet(prbs),
                .asked = reception && reception->pusch.prbs == prbs};
  const auto owed = sheet.puschs.find(rnti);
  if (!reception && owed != sheet.puschs.end() && owed->second.cause == OwedPusch::Cause::nack &&
      owed->second.prbs == prbs && !books.is_excused(rnti)) {
    books.findings.add(is_uplink(sheet.config, tti) ? Check::grant_timing : Check::direction, tti, rnti,
                       "a NACK asked for a retransmission that has no place");
    signal.asked = true;
  }
  return signal;
}

Signal pucch_signal(Books& books, lte::Tti tti, const Sheet& sheet, const Sent& sent) {
  const lte::UeTransmission::Control& control = *sent.transmission.pucch;
  const PucchPlace place = place_of(control.pucch);
  bool asked = std::any_of(sheet.heard_pucchs.begin(), sheet.heard_pucchs.end(), [&](const lte::Pucch& pucch) {
    return pucch.rnti == sent.rnti && place_of(pucch) == place;
  });
  // The eNB hands out the periodic resources, so it answers for them whether it listens or not.
  if (!control.carries_ack && books.ue(sent.rnti) && !sheet.pusch_of(sent.rnti)) {
    asked |= !books.require(is_uplink(sheet.config, tti), Check::direction, tti, sent.rnti,
                            "a periodic PUCCH in a downlink subframe");
  }
  return {.rnti = sent.rnti, .prbs = pucch_prbs(books.cells[0], place), .place = place, .asked = asked};
}

void check_preamble(Books& books, lte::Tti tti, const Sheet& sheet, const lte::PrachOccasion& occasion) {
  if (std::any_of(sheet.heard_prachs.begin(), sheet.heard_prachs.end(),
                  [&](const lte::PrachOccasion& heard) { return heard.first_prb == occasion.first_prb; })) {
    return;
  }
  ++books.findings.mishaps.unheard_preambles;
  books.require(books.cells[0].eimta.has_value(), Check::pusch_overlap, tti, 0, "a PRACH occasion is not kept");
}

void check_pair(Books& books, lte::Tti tti, const Signal& a, const Signal& b) {
  const bool both_pucch = a.place && b.place;
  if (a.carrier != b.carrier || !a.prbs.overlaps(b.prbs) ||
      (both_pucch && !interfere(books.cells[0], *a.place, *b.place)))
    return;
  if (a.rnti == b.rnti) {
    ++books.findings.mishaps.contentions;
  } else if (!a.asked || !b.asked) {
    ++books.findings.mishaps.stray_collisions;
  } else {
    books.findings.add(both_pucch ? Check::pucch_collision : Check::pusch_overlap, tti, a.rnti,
                       "collides on the air with RNTI " + std::to_string(b.rnti));
  }
}

}  // namespace

void audit_air(Books& books, lte::Tti tti, std::span<const Sent> sent) {
  std::vector<Signal> signals;
  for (const Sent& one : sent) {
    const Sheet& sheet = books.sheet(tti, one.carrier);
    const lte::UeTransmission& transmission = one.transmission;
    if (transmission.pusch) signals.push_back(pusch_signal(books, tti, sheet, one));
    if (transmission.pucch) signals.push_back(pucch_signal(books, tti, sheet, one));
    if (transmission.pucch && transmission.pucch->pucch.wide != lte::WideFormat3::off) {
      Signal second = signals.back();
      second.place->resource += lte::kWideFormat3Step;
      second.prbs = pucch_prbs(books.cells[0], *second.place);
      signals.push_back(second);
    }
    if (transmission.preamble) check_preamble(books, tti, sheet, transmission.preamble->occasion);
    if (!transmission.srs.empty() && books.ue(one.rnti)) {
      books.require(is_uplink(sheet.config, tti) || is_special(sheet.config, tti), Check::direction, tti,
                    one.rnti, "a sounding in a downlink subframe");
    }
  }
  for (size_t i = 0; i < signals.size(); ++i) {
    if (!signals[i].asked) ++books.findings.mishaps.strays;
    for (size_t j = 0; j < i; ++j) check_pair(books, tti, signals[i], signals[j]);
  }
}

}  // namespace ebb::sim::audit
