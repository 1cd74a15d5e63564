// A transmission is either one that the eNB asked for or a stray. Harm between two of the first kind is the
// eNB's fault. A stray comes of something that the UE missed or misread, and what it does is counted apart.

#include "sim/audit/books.h"

namespace ebb::sim::audit {
namespace {

struct Signal {
  lte::Rnti rnti = 0;
  lte::PrbSet prbs{};
  std::optional<PucchPlace> place{};  ///< None for a PUSCH.
  bool asked = false;
};

Signal pusch_signal(Books& books, const Page& page, const Sent& sent) {
  // A connected UE sends Msg3 under its temporary RNTI.
  const lte::Rnti rnti = books.c_rnti(sent.transmission.pusch->pusch.rnti);
  const lte::PrbRange prbs = sent.transmission.pusch->pusch.prbs;
  const lte::PuschReception* reception = page.pusch_of(rnti);
  Signal signal{.rnti = rnti, .prbs = lte::PrbSet(prbs), .asked = reception && reception->pusch.prbs == prbs};
  const auto owed = page.puschs.find(rnti);
  if (!reception && owed != page.puschs.end() && owed->second.cause == OwedPusch::Cause::nack &&
      owed->second.prbs == prbs && !books.is_excused(rnti)) {
    books.findings.add(is_uplink(page.config, *page.tti) ? Check::grant_timing : Check::direction, *page.tti,
                       rnti, "a NACK asked for a retransmission that has no place");
    signal.asked = true;
  }
  return signal;
}

Signal pucch_signal(Books& books, const Page& page, const Sent& sent) {
  const lte::UeTransmission::Control& control = *sent.transmission.pucch;
  const PucchPlace place = place_of(control.pucch);
  bool asked = std::any_of(page.heard_pucchs.begin(), page.heard_pucchs.end(), [&](const lte::Pucch& pucch) {
    return pucch.rnti == sent.rnti && place_of(pucch) == place;
  });
  // The eNB hands out the periodic resources, so it answers for them whether it listens or not.
  if (!control.carries_ack && books.ue(sent.rnti) && !page.pusch_of(sent.rnti)) {
    asked |= !books.require(is_uplink(page.config, *page.tti), Check::direction, *page.tti, sent.rnti,
                            "a periodic PUCCH in a downlink subframe");
  }
  return {.rnti = sent.rnti, .prbs = pucch_prbs(books.cell, place), .place = place, .asked = asked};
}

void check_preamble(Books& books, const Page& page, const lte::PrachOccasion& occasion) {
  if (std::any_of(page.heard_prachs.begin(), page.heard_prachs.end(),
                  [&](const lte::PrachOccasion& heard) { return heard.first_prb == occasion.first_prb; })) {
    return;
  }
  ++books.findings.mishaps.unheard_preambles;
  books.require(books.cell.eimta.has_value(), Check::pusch_overlap, *page.tti, 0,
                "a PRACH occasion is not kept");
}

void check_pair(Books& books, lte::Tti tti, const Signal& a, const Signal& b) {
  const bool both_pucch = a.place && b.place;
  if (!a.prbs.overlaps(b.prbs) || (both_pucch && !interfere(books.cell, *a.place, *b.place))) return;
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
  const Page& page = books.page(tti);
  std::vector<Signal> signals;
  for (const Sent& one : sent) {
    const lte::UeTransmission& transmission = one.transmission;
    if (transmission.pusch) signals.push_back(pusch_signal(books, page, one));
    if (transmission.pucch) signals.push_back(pucch_signal(books, page, one));
    if (transmission.preamble) check_preamble(books, page, transmission.preamble->occasion);
    if (!transmission.srs.empty() && books.ue(one.rnti)) {
      books.require(is_uplink(page.config, tti) || is_special(page.config, tti), Check::direction, tti,
                    one.rnti, "a sounding in a downlink subframe");
    }
  }
  for (size_t i = 0; i < signals.size(); ++i) {
    if (!signals[i].asked) ++books.findings.mishaps.strays;
    for (size_t j = 0; j < i; ++j) check_pair(books, tti, signals[i], signals[j]);
  }
}

}  // namespace ebb::sim::audit
