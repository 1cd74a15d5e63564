#include "sim/audit/books.h"

namespace ebb::sim::audit {
namespace {

using lte::Rnti;
using lte::Tti;

/// What the eNB means to receive in one subframe of one carrier.
class UplinkAudit {
 public:
  UplinkAudit(Books& books, int carrier, const lte::UplinkRequest& request)
      : books_(books),
        carrier_(carrier),
        cell_(books.cells[carrier]),
        request_(request),
        tti_(request.tti),
        page_(books.page(tti_)),
        sheet_(page_.sheets[carrier]) {}

  void run() {
    if (!is_uplink(sheet_.config, tti_)) return check_silence();

    for (const lte::PrachOccasion& occasion : request_.prach) {
      for (int i = 0; i < preamble_subframes(cell_); ++i) {
        books_.sheet(tti_ + i, carrier_).prach |= lte::PrbSet({occasion.first_prb, 6});
      }
    }
    for (const auto& [rnti, owed] : page_.acks) {
      if (carrier_ == 0 && !books_.is_excused(rnti)) check_ack(rnti, owed);
    }
    for (const lte::Pucch& pucch : sheet_.heard_pucchs) check_pucch(pucch);
    for (const auto& [rnti, owed] : sheet_.puschs) {
      // After a last transmission a NACK asks for nothing, so only the air tells whether it did.
      require(sheet_.pusch_of(rnti) || owed.cause == OwedPusch::Cause::nack || books_.is_excused(rnti),
              Check::grant_timing, rnti, "a granted PUSCH is not received");
    }
    for (const lte::PuschReception& reception : request_.pusch) check_pusch(reception);
    check_soundings();
  }

 private:
  bool require(bool holds, Check check, Rnti rnti, std::string_view otherwise) {
    return books_.require(holds, check, tti_, rnti, otherwise);
  }

  void check_silence() {
    const bool uppts = is_special(sheet_.config, tti_);
    require(request_.pusch.empty() && request_.pucch.empty() && (uppts || request_.srs.empty()) &&
                (request_.prach.empty() || (uppts && preamble_subframes(cell_) == 0)),
            Check::direction, 0, "an uplink channel is expected in a downlink subframe");
    for (const auto& [rnti, owed] : page_.acks) {
      require(carrier_ != 0 || books_.is_excused(rnti), Check::direction, rnti,
              "HARQ-ACK is due in a downlink subframe");
    }
    for (const auto& [rnti, owed] : sheet_.puschs) {
      require(owed.cause == OwedPusch::Cause::nack || books_.is_excused(rnti), Check::direction, rnti,
              "a PUSCH is granted in a downlink subframe");
    }
    check_soundings();
  }

  /// Takes a PUCCH resource for a UE.
  void occupy(Rnti rnti, PucchPlace place) {
    const std::pair entry{rnti, place};
    if (std::find(occupied_.begin(), occupied_.end(), entry) != occupied_.end()) return;
    const lte::PrbSet prbs = pucch_prbs(cell_, place);
    require(!prbs.empty(), Check::pucch_resource, rnti, "a PUCCH beyond the carrier");
    require(std::none_of(occupied_.begin(), occupied_.end(),
                         [&](const auto& other) {
                           return other.first != rnti && interfere(cell_, place, other.second);
                         }),
            Check::pucch_collision, rnti, "two UEs are led to one PUCCH resource");
    occupied_.push_back(entry);
    pucch_prbs_ |= prbs;
  }

  void check_ack(Rnti rnti, const OwedAcks& owed) {
    int puschs = 0;
    int with_ack = 0;
    for (const Sheet& sheet : page_.sheets) {
      const lte::PuschReception* reception = sheet.pusch_of(rnti);
      puschs += reception != nullptr ? 1 : 0;
      with_ack += reception != nullptr && reception->pusch.uci.ack_bits > 0 ? 1 : 0;
    }
    if (with_ack > 0 || (puschs > 0 && books_.extensions(rnti).uci_on_pusch == lte::UciOnPusch::always)) {
      require(with_ack == 1, Check::ack_timing, rnti, "HARQ-ACK on PUSCH is not received");
      return;
    }
    for (const PucchPlace place : owed.certain) occupy(rnti, place);
    const auto takes_ack = [&](const lte::Pucch& pucch) {
      return pucch.rnti == rnti && pucch.ack_bits > 0 && (leads_to(owed, pucch) || is_for_reports(pucch));
    };
    require(std::any_of(sheet_.heard_pucchs.begin(), sheet_.heard_pucchs.end(), takes_ack), Check::ack_timing,
            rnti, "HARQ-ACK on PUCCH is not received");
  }

  static bool leads_to(const OwedAcks& owed, const lte::Pucch& pucch) {
    return std::find(owed.possible.begin(), owed.possible.end(), place_of(pucch)) != owed.possible.end();
  }

  bool is_for_reports(const lte::Pucch& pucch) {
    const auto offer = books_.offers.find(pucch.rnti);
    const PucchFamily family = family_of(pucch.format);
    const bool joint = family == PucchFamily::three && cell_.extensions.joint_csi != lte::JointCsi::off;
    if (offer == books_.offers.end() || (family != PucchFamily::two && !joint)) return false;
    const auto& more = offer->second.more_csi;
    return pucch.resource == offer->second.csi.resource ||
           std::any_of(more.begin(), more.end(),
                       [&](const auto& csi) { return csi.resource == pucch.resource; });
  }

  void check_pucch(const lte::Pucch& pucch) {
    const PucchPlace place = place_of(pucch);
    occupy(pucch.rnti, place);
    if (pucch.wide != lte::WideFormat3::off)
      occupy(pucch.rnti, {place.family, place.resource + lte::kWideFormat3Step});
    const auto owed = page_.acks.find(pucch.rnti);
    bool its_own = books_.is_excused(pucch.rnti) || is_for_reports(pucch) ||
                   (owed != page_.acks.end() && leads_to(owed->second, pucch));
    if (const auto offer = books_.offers.find(pucch.rnti); offer != books_.offers.end()) {
      its_own |= place == PucchPlace{PucchFamily::one, offer->second.sr.resource};
      its_own |= place == PucchPlace{PucchFamily::one, offer->second.pattern_ack} &&
                 cell_.extensions.pattern_ack == lte::PatternAck::resource;
    }
    require(its_own && carrier_ == 0, Check::pucch_resource, pucch.rnti,
            "a PUCCH is expected where nothing leads the UE");
  }

  void check_pusch(const lte::PuschReception& reception) {
    const Rnti rnti = reception.note.rnti;
    const lte::Pusch& pusch = reception.pusch;
    if (!require(pusch.prbs.start >= 0 && pusch.prbs.count > 0 && pusch.prbs.end() <= cell_.prbs,
                 Check::pusch_overlap, rnti, "PRBs beyond the carrier")) {
      return;
    }
    const lte::PrbSet prbs(pusch.prbs);
    require(!prbs.overlaps(pusch_prbs_), Check::pusch_overlap, rnti, "two PUSCHs share a PRB");
    require(!prbs.overlaps(pucch_prbs_), Check::pusch_overlap, rnti, "a PUSCH on a PRB of the PUCCH");
    require(!prbs.overlaps(sheet_.prach), Check::pusch_overlap, rnti, "a PUSCH on a PRB of the PRACH");
    pusch_prbs_ |= prbs;
    require(sheet_.pusch_of(rnti)->pusch.prbs == pusch.prbs, Check::grant_timing, rnti, "two PUSCHs of one UE");

    if (const auto found = sheet_.puschs.find(rnti); found != sheet_.puschs.end()) {
      check_against(reception, found->second);
    } else {
      require(is_sps_occasion(rnti) || books_.is_excused(rnti), Check::grant_timing, rnti,
              "a PUSCH that nothing asked for");
    }
    const lte::UeProfile& profile = books_.profile(rnti);
    if (carrier_ != 0 && !books_.is_excused(rnti)) {
      require(profile.ul_aggregation &&
                  (!profile.half_duplex || is_uplink(books_.seen_config(rnti, 0, tti_), tti_)),
              Check::direction, rnti, "a PUSCH on a secondary cell that the UE cannot send");
    }
    if (pusch.block.bits > 0 && !books_.is_excused(rnti)) book_phich(rnti, pusch);
  }

  void book_phich(Rnti rnti, const lte::Pusch& pusch) {
    const Terms terms = books_.terms(rnti, carrier_);
    const lte::Cell& control = books_.cells[terms.control];
    const lte::Extensions& extensions = books_.extensions(rnti);
    const auto resource = phich_resource(control, terms.ul_reference, tti_, pusch.prbs.start, pusch.dmrs_field);
    // Without one the UE holds its block (TS 36.213 §8.3).
    if (!resource && !extensions.phich_overlay) return;
    int choice = pusch.prbs.start + pusch.dmrs_field;
    if (extensions.overlay_mapping == lte::OverlayMapping::signalled) {
      // It steps on by serving cell, and by three for the later of two PUSCHs that one subframe answers.
      choice = books_.ue(rnti)->config.resources.overlay_sequence + terms.place - 1 +
               (tti_.subframe() % 5 == 4 ? 3 : 0);
    }
    const lte::PhichResource overlay{.sequence =
                                         choice % (control.cyclic_prefix == lte::CyclicPrefix::normal ? 6 : 2)};
    books_.sheet(phich_subframe(terms.ul_reference, tti_), terms.control)
        .phichs.push_back({.rnti = rnti,
                           .carrier = carrier_,
                           .pusch_tti = tti_,
                           .again = retransmission_subframe(terms.ul_reference, tti_),
                           .prbs = pusch.prbs,
                           .resource = resource.value_or(overlay),
                           .overlay = !resource});
  }

  /// TS 36.321 §5.10.2. In TDD the interval is rounded down to whole frames.
  bool is_sps_occasion(Rnti rnti) {
    const KnownUe* ue = books_.ue(rnti);
    if (carrier_ != 0 || !ue || !ue->ul_sps_start || !ue->config.profile.ul_sps) return false;
    const int interval = ue->config.profile.ul_sps->interval_ms;
    return (tti_ - *ue->ul_sps_start) % (cell_.is_tdd() ? interval / 10 * 10 : interval) == 0;
  }

  void check_against(const lte::PuschReception& reception, const OwedPusch& owed) {
    const Rnti rnti = reception.note.rnti;
    // A configured grant goes before a retransmission that no DCI asked for (TS 36.321 §5.4.2.1).
    if (owed.cause == OwedPusch::Cause::nack && is_sps_occasion(rnti)) return;
    require(!owed.prbs || *owed.prbs == reception.pusch.prbs, Check::grant_timing, rnti,
            "a PUSCH on other PRBs than were granted");
    if (owed.cause != OwedPusch::Cause::dci) return;
    require(reception.note.grant_tti == owed.asked, Check::grant_timing, rnti,
            "the trace differs from the DCI");
    if (!owed.ul_dai || !books_.ue(rnti)) return;
    require(reception.note.ul_dai.value_or(*owed.ul_dai) == owed.ul_dai, Check::ul_dai, rnti,
            "the trace differs from the DCI");
    require(is_right_ul_dai(books_, tti_, reception, owed), Check::ul_dai, rnti,
            "the UL DAI miscounts the window");
  }

  void check_soundings() {
    for (auto srs = request_.srs.begin(); srs != request_.srs.end(); ++srs) {
      const lte::PrbSet prbs(srs->prbs);
      const auto clashes = [&](const lte::Srs& other) {
        return other.symbol == srs->symbol && other.comb == srs->comb &&
               prbs.overlaps(lte::PrbSet(other.prbs)) &&
               (other.prbs != srs->prbs || other.cyclic_shift == srs->cyclic_shift);
      };
      require(std::none_of(request_.srs.begin(), srs, clashes), Check::srs_collision, srs->rnti,
              "two soundings are not orthogonal");
      for (const lte::PuschReception& reception : request_.pusch) {
        require(reception.pusch.shortened || !prbs.overlaps(lte::PrbSet(reception.pusch.prbs)),
                Check::srs_collision, srs->rnti, "a sounding under a PUSCH that is not shortened");
      }
    }
  }

  Books& books_;
  const int carrier_;
  const lte::Cell& cell_;
  const lte::UplinkRequest& request_;
  const Tti tti_;
  const Page& page_;
  const Sheet& sheet_;
  std::vector<std::pair<Rnti, PucchPlace>> occupied_;
  lte::PrbSet pucch_prbs_;
  lte::PrbSet pusch_prbs_;
};

}  // namespace

void audit_uplink(Books& books, std::span<const mac::Plan> plans) {
  for (int i = 0; i < static_cast<int>(plans.size()); ++i) {
    const lte::UplinkRequest& request = plans[i].uplink;
    Sheet& sheet = books.sheet(request.tti, i);
    sheet.heard_puschs.assign(request.pusch.begin(), request.pusch.end());
    sheet.heard_prachs.assign(request.prach.begin(), request.prach.end());
    for (const lte::PucchReception& reception : request.pucch) sheet.heard_pucchs.push_back(reception.pucch);
  }
  for (int i = 0; i < static_cast<int>(plans.size()); ++i) UplinkAudit(books, i, plans[i].uplink).run();
}

}  // namespace ebb::sim::audit
