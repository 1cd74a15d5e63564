#include "sim/audit/books.h"

namespace ebb::sim::audit {

void audit_phichs(Books& books, const lte::DownlinkRequest& request) {
  const lte::Tti tti = request.tti;
  const Page& page = books.page(tti);
  const auto answers = [](const lte::Phich& phich, const OwedPhich& owed) {
    return phich.note.rnti == owed.rnti && phich.note.pusch_tti == owed.pusch_tti;
  };

  for (const lte::Phich& phich : request.phich) {
    const auto owed = std::find_if(page.phichs.begin(), page.phichs.end(),
                                   [&](const OwedPhich& candidate) { return answers(phich, candidate); });
    if (books.require(owed != page.phichs.end(), Check::phich_timing, tti, phich.note.rnti,
                      "a PHICH that no PUSCH is due")) {
      books.require(phich.resource == owed->resource, Check::phich_collision, tti, owed->rnti,
                    "a PHICH on a resource that its PUSCH does not lead to");
    }
  }

  for (auto owed = page.phichs.begin(); owed != page.phichs.end(); ++owed) {
    const auto shares = [&](const OwedPhich& other) { return other.resource == owed->resource; };
    books.require(std::none_of(page.phichs.begin(), owed, shares), Check::phich_collision, tti, owed->rnti,
                  "two PUSCHs lead to one PHICH");

    auto& next = books.page(retransmission_subframe(books.sib1(), owed->pusch_tti)).puschs;
    const auto sent = std::find_if(request.phich.begin(), request.phich.end(),
                                   [&](const lte::Phich& phich) { return answers(phich, *owed); });
    if (sent == request.phich.end()) {
      // A grant for the same process overrides the PHICH.
      books.require(!owed->heard || next.contains(owed->rnti) || books.is_excused(owed->rnti),
                    Check::phich_timing, tti, owed->rnti, "a PUSCH is left without its PHICH");
    } else if (!sent->ack) {
      next.try_emplace(owed->rnti,
                       OwedPusch{.cause = OwedPusch::Cause::nack, .asked = tti, .prbs = owed->prbs});
    }
  }
}

}  // namespace ebb::sim::audit
