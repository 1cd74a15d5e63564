#include "sim/audit/books.h"

namespace ebb::sim::audit {
namespace {

bool answers(const lte::Phich& phich, const OwedPhich& owed) {
  return phich.note.rnti == owed.rnti && phich.note.carrier == owed.carrier &&
         phich.note.pusch_tti == owed.pusch_tti;
}

bool is_at(const lte::Phich& phich, const OwedPhich& owed) {
  return phich.resource == owed.resource && phich.overlay == owed.overlay;
}

}  // namespace

void audit_phichs(Books& books, int carrier, const lte::DownlinkRequest& request) {
  const lte::Tti tti = request.tti;
  const std::vector<OwedPhich>& due = books.sheet(tti, carrier).phichs;
  const auto& sent = request.phich;

  for (const lte::Phich* phich = sent.begin(); phich != sent.end(); ++phich) {
    const auto owed =
        std::find_if(due.begin(), due.end(), [&](const OwedPhich& entry) { return answers(*phich, entry); });
    if (books.is_excused(phich->note.rnti) ||
        !books.require(owed != due.end(), Check::phich_timing, tti, phich->note.rnti,
                       "a PHICH that no PUSCH is due")) {
      continue;
    }
    books.require(is_at(*phich, *owed), Check::phich_collision, tti, owed->rnti,
                  "a PHICH on a resource that its PUSCH does not lead to");
  }

  for (auto owed = due.begin(); owed != due.end(); ++owed) {
    auto& next = books.sheet(owed->again, owed->carrier).puschs;
    const auto* own =
        std::find_if(sent.begin(), sent.end(), [&](const lte::Phich& phich) { return answers(phich, *owed); });
    // A grant for the same process overrides the PHICH.
    const bool moot = next.contains(owed->rnti) || books.is_excused(owed->rnti);
    if (owed->overlay) {
      // No indicator reads as ACK, so PUSCHs may share a sequence until one is sent on it.
      const auto misleads = [&](const lte::Phich& other) {
        return &other != own && is_at(other, *owed) && (own != sent.end() || (!other.ack && !moot));
      };
      books.require(std::none_of(sent.begin(), sent.end(), misleads), Check::phich_collision, tti, owed->rnti,
                    "another PUSCH's indicator is on its overlay sequence");
    } else {
      const auto shares = [&](const OwedPhich& other) {
        return !other.overlay && other.resource == owed->resource;
      };
      books.require(std::none_of(due.begin(), owed, shares), Check::phich_collision, tti, owed->rnti,
                    "two PUSCHs lead to one PHICH");
      books.require(own != sent.end() || !owed->heard || moot, Check::phich_timing, tti, owed->rnti,
                    "a PUSCH is left without its PHICH");
    }
    if (own != sent.end() && !own->ack) {
      next.try_emplace(owed->rnti,
                       OwedPusch{.cause = OwedPusch::Cause::nack, .asked = tti, .prbs = owed->prbs});
    }
  }
}

}  // namespace ebb::sim::audit
