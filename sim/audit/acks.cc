// What an assignment obliges a UE to: when its HARQ-ACK is due, how the DAIs count it, and which PUCCH
// resources it leads to (TS 36.213 §7.3.2, §10.1).

#include <numeric>

#include "sim/audit/books.h"
#include "sim/audit/epdcch.h"

namespace ebb::sim::audit {
namespace {

using lte::Rnti;
using lte::Tti;

bool has(const Window& window, Tti tti) { return std::find(window.begin(), window.end(), tti) != window.end(); }

/// One subframe's entry in one UE's HARQ-ACK.
class AckBooking {
 public:
  AckBooking(Books& books, Tti tti, Tti ack, Rnti rnti)
      : books_(books),
        cell_(books.cells[0]),
        tti_(tti),
        rnti_(rnti),
        profile_(books.profile(rnti)),
        extensions_(books.extensions(rnti)),
        owed_(books.page(ack).acks[rnti]),
        booked_{.tti = ack} {}

  BookedAck occasion() {
    owed_.items.push_back({lane(0), tti_, false});
    const int resource = resources().sps_ack[books_.ue(rnti_)->sps_ack];
    lead_to(resource, !selects_across_cells());
    if (selects_across_cells()) lead_to(resource + 1, false);
    return booked_;
  }

  BookedAck assignment(const Message& message) {
    const int its_lane = lane(message.carrier);
    owed_.items.push_back({its_lane, tti_});
    const auto count = std::count_if(owed_.items.begin(), owed_.items.end(),
                                     [&](const auto& item) { return item.lane == its_lane && item.has_dci; });
    const int reference = books_.terms(rnti_, message.carrier).dl_reference;
    if (reference != 0 && reference != kFdd) {
      booked_.dai = message.dci.dai + 1;
      // TS 36.213 Table 7.3-X.
      books_.require(message.dci.dai == (count - 1) % 4, Check::dai, tti_, rnti_,
                     "the DAI miscounts the window");
    }

    if (profile_.ack_mode == lte::AckMode::format3 && (count > 1 || message.carrier != 0)) {
      name_format3(message.cces.set && message.carrier == 0 ? message.dci.aro : message.dci.tpc);
      return booked_;
    }
    if (message.control == 0) follow_cces(message);
    // A DCI on another carrier has no resource of its own, and neither has one that moved to another lane.
    if (message.control != 0 ||
        (selects_across_cells() && extensions_.ack_windows == lte::AckWindows::virtual_)) {
      for (const int pair : {message.dci.tpc, message.dci.tpc ^ 1}) {
        for (const int resource : resources().secondary_ack[pair]) lead_to(resource, false);
        if (extensions_.ack_windows != lte::AckWindows::virtual_) break;
      }
    }
    return booked_;
  }

 private:
  const lte::UeResources& resources() { return books_.ue(rnti_)->config.resources; }
  bool selects_across_cells() const {
    return profile_.carriers.size() > 1 && profile_.ack_mode == lte::AckMode::multiplexing;
  }

  /// With virtual windows, the longer window's last subframes count with the shorter until the two balance.
  int lane(int carrier) {
    const int place = books_.terms(rnti_, carrier).place;
    if (!selects_across_cells() || extensions_.ack_windows != lte::AckWindows::virtual_) return place;
    const Window own = books_.window(rnti_, carrier, booked_.tti);
    const int moves = (own.size() - books_.window(rnti_, profile_.carriers[1 - place], booked_.tti).size()) / 2;
    return moves > 0 && tti_ >= own[own.size() - moves] ? 1 - place : place;
  }

  void lead_to(int resource, bool certain) {
    owed_.possible.push_back({PucchFamily::one, resource});
    const bool in_format3 = !owed_.certain.empty() && owed_.certain[0].family == PucchFamily::three;
    if (certain && !in_format3) owed_.certain.push_back(owed_.possible.back());
  }

  /// TS 36.213 §10.1.3.2.2.
  void name_format3(int field) {
    const PucchPlace place{PucchFamily::three, resources().format3[field]};
    books_.require(
        owed_.certain.empty() || owed_.certain[0].family != place.family || owed_.certain[0] == place,
        Check::pucch_resource, tti_, rnti_, "two format 3 resources in one window");
    owed_.possible.push_back(place);
    owed_.certain = {place};
  }

  void follow_cces(const Message& message) {
    const bool certain = !selects_across_cells();
    const bool flexible = !has(ack_window(broadcast_config(cell_), booked_.tti), tti_);
    if (flexible && extensions_.flexible_ack_resources == lte::FlexibleAckResources::explicit_) {
      lead_to(resources().flexible_ack[message.dci.tpc], certain);
      lead_to(resources().flexible_ack[message.dci.tpc ^ 1], false);
      return;
    }
    // Of two EPDCCH candidates that look alike, the first set's counts (TS 36.213 §9.1.4).
    const bool either = message.twin && extensions_.epdcch_tie_break != lte::EpdcchTieBreak::first_set;
    const lte::CceRange counts = message.twin && message.twin->set == 0 ? *message.twin : message.cces;
    for (const lte::CceRange cces : {message.cces, message.twin.value_or(message.cces)}) {
      if (!either && cces != counts) continue;
      const bool stacked = extensions_.flexible_ack_resources == lte::FlexibleAckResources::stacked;
      const int resource = cces.set ? ecce_resource(cces, message.dci.aro)
                                    : implicit_resource(cell_, tti_, booked_.tti, cces.first, stacked);
      lead_to(resource, certain && !either);
      // A second transport block takes the next (TS 36.213 §10.1.3.2.1, and §10.1.3.2.2 beside SPS).
      if (selects_across_cells() || (profile_.ack_mode == lte::AckMode::format3 && profile_.dl_sps))
        lead_to(resource + 1, false);
    }
    if (either) booked_.aro.reset();
  }

  int ecce_resource(lte::CceRange ecces, int aro_field) {
    std::vector<int> steps;
    for (const Tti earlier : resource_order(cell_, booked_.tti)) {
      if (earlier == tti_) break;
      const Epdcch then(cell_, earlier, is_special(broadcast_config(cell_), earlier));
      steps.push_back(then.resource_step(*ecces.set, extensions_.epdcch_stacking));
    }
    booked_.aro = resource_offset(steps, aro_field);
    const Epdcch now(cell_, tti_, is_special(books_.seen_config(rnti_, 0, tti_), tti_));
    return now.first_resource(rnti_, ecces) + std::accumulate(steps.begin(), steps.end(), *booked_.aro);
  }

  Books& books_;
  const lte::Cell& cell_;
  const Tti tti_;
  const Rnti rnti_;
  const lte::UeProfile& profile_;
  const lte::Extensions& extensions_;
  OwedAcks& owed_;
  BookedAck booked_;
};

}  // namespace

std::optional<BookedAck> book_ack(Books& books, Tti tti, Rnti rnti, const Message* message) {
  const std::optional<Tti> ack =
      ack_subframe(books.terms(rnti, message ? message->carrier : 0).dl_reference, tti);
  if (!ack) return std::nullopt;
  AckBooking booking(books, tti, *ack, rnti);
  return message != nullptr ? booking.assignment(*message) : booking.occasion();
}

bool is_right_ul_dai(Books& books, Tti tti, const lte::PuschReception& reception, const OwedPusch& grant) {
  const Rnti rnti = reception.note.rnti;
  const lte::UeProfile& profile = books.profile(rnti);
  // With a split codebook the DAI counts only what came up to its grant.
  const bool split = books.extensions(rnti).pusch_codebook == lte::PuschCodebook::split;
  const auto& acks = books.page(tti).acks;
  std::array<int, lte::kMaxCarriers> lanes{};
  int all = 0;
  if (const auto owed = acks.find(rnti); owed != acks.end()) {
    for (const OwedAcks::Item& item : owed->second.items)
      lanes[item.lane] += !split || item.tti <= grant.asked ? 1 : 0;
    all = static_cast<int>(owed->second.items.size());
  }
  const int most = *std::max_element(lanes.begin(), lanes.end());
  const bool exact = grant.ul_dai == (most + 3) % 4 + 1;
  const bool plain = profile.carriers.size() == 1 && !books.terms(rnti, 0).adaptive;
  if (plain && (profile.ack_mode != lte::AckMode::format3 || most == 0)) return exact;

  // W_DAI sizes the codebook, and may have been raised for a window that was still open.
  if (reception.pusch.uci.ack_bits == 0) return true;
  const bool wraps = std::any_of(profile.carriers.begin(), profile.carriers.end(),
                                 [&](int carrier) { return books.window(rnti, carrier, tti).size() > 4; });
  return wraps ? reception.pusch.uci.ack_bits >= all : grant.ul_dai >= most;
}

}  // namespace ebb::sim::audit
