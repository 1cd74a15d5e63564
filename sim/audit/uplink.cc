#include "sim/audit/books.h"

namespace ebb::sim::audit {
namespace {

using lte::Rnti;
using lte::Tti;

/// What the eNB means to receive in one subframe.
class UplinkAudit {
 public:
  UplinkAudit(Books& books, const lte::UplinkRequest& request)
      : books_(books), cell_(books.cell), request_(request), tti_(request.tti), page_(books.page(tti_)) {}

  void run() {
    page_.heard_puschs.assign(request_.pusch.begin(), request_.pusch.end());
    page_.heard_prachs.assign(request_.prach.begin(), request_.prach.end());
    for (const lte::PucchReception& reception : request_.pucch) page_.heard_pucchs.push_back(reception.pucch);
    if (!is_uplink(page_.config, tti_)) return check_silence();

    for (const lte::PrachOccasion& occasion : request_.prach) {
      for (int i = 0; i < preamble_subframes(cell_); ++i) {
        books_.page(tti_ + i).prach |= lte::PrbSet({occasion.first_prb, 6});
      }
    }
    for (const auto& [rnti, owed] : page_.acks) {
      if (!books_.is_excused(rnti)) check_ack(rnti, owed);
    }
    for (const lte::Pucch& pucch : page_.heard_pucchs) check_pucch(pucch);
    for (const auto& [rnti, owed] : page_.puschs) {
      // After a last transmission a NACK asks for nothing, so only the air tells whether it did.
      require(page_.pusch_of(rnti) || owed.cause == OwedPusch::Cause::nack || books_.is_excused(rnti),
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
    const bool uppts = is_special(page_.config, tti_);
    require(request_.pusch.empty() && request_.pucch.empty() && (uppts || request_.srs.empty()) &&
                (request_.prach.empty() || (uppts && preamble_subframes(cell_) == 0)),
            Check::direction, 0, "an uplink channel is expected in a downlink subframe");
    for (const auto& [rnti, owed] : page_.acks) {
      require(books_.is_excused(rnti), Check::direction, rnti, "HARQ-ACK is due in a downlink subframe");
    }
    for (const auto& [rnti, owed] : page_.puschs) {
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
    if (const lte::PuschReception* reception = page_.pusch_of(rnti)) {
      require(reception->pusch.uci.ack_bits > 0, Check::ack_timing, rnti, "HARQ-ACK on PUSCH is not received");
      return;
    }
    // The resources that the UE may choose from if it has missed nothing (TS 36.213 §10.1.3.1, §10.1.3.2.2).
    const KnownUe* ue = books_.ue(rnti);
    const lte::AckMode mode = ue ? ue->config.profile.ack_mode : lte::AckMode::bundling;
    for (const PucchPlace place : owed.places) {
      const bool named = mode == lte::AckMode::format3 && owed.dcis > 1;
      if (!named || place.family == PucchFamily::three) occupy(rnti, place);
    }
    const auto takes_ack = [&](const lte::Pucch& pucch) {
      const bool follows =
          std::find(owed.places.begin(), owed.places.end(), place_of(pucch)) != owed.places.end();
      return pucch.rnti == rnti &&
             (follows || (family_of(pucch.format) == PucchFamily::two && pucch.ack_bits > 0));
    };
    require(std::any_of(page_.heard_pucchs.begin(), page_.heard_pucchs.end(), takes_ack), Check::ack_timing,
            rnti, "HARQ-ACK on PUCCH is not received");
  }

  void check_pucch(const lte::Pucch& pucch) {
    const PucchPlace place = place_of(pucch);
    occupy(pucch.rnti, place);
    bool its_own = books_.is_excused(pucch.rnti);
    if (const auto owed = page_.acks.find(pucch.rnti); owed != page_.acks.end()) {
      its_own |=
          std::find(owed->second.places.begin(), owed->second.places.end(), place) != owed->second.places.end();
    }
    if (const auto offer = books_.offers.find(pucch.rnti); offer != books_.offers.end()) {
      its_own |= place == PucchPlace{PucchFamily::one, offer->second.sr.resource} ||
                 place == PucchPlace{PucchFamily::two, offer->second.csi.resource};
    }
    require(its_own, Check::pucch_resource, pucch.rnti, "a PUCCH is expected where nothing leads the UE");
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
    require(!prbs.overlaps(page_.prach), Check::pusch_overlap, rnti, "a PUSCH on a PRB of the PRACH");
    pusch_prbs_ |= prbs;
    require(page_.pusch_of(rnti)->pusch.prbs == pusch.prbs, Check::grant_timing, rnti, "two PUSCHs of one UE");

    if (const auto found = page_.puschs.find(rnti); found != page_.puschs.end()) {
      check_against(reception, found->second);
    } else {
      require(is_sps_occasion(rnti) || books_.is_excused(rnti), Check::grant_timing, rnti,
              "a PUSCH that nothing asked for");
    }
    if (pusch.block.bits == 0) return;
    books_.page(phich_subframe(books_.sib1(), tti_))
        .phichs.push_back({.rnti = rnti,
                           .pusch_tti = tti_,
                           .prbs = pusch.prbs,
                           .resource = phich_resource(cell_, tti_, pusch.prbs.start, pusch.dmrs_field)});
  }

  /// TS 36.321 §5.10.2. In TDD the interval is rounded down to whole frames.
  bool is_sps_occasion(Rnti rnti) {
    const KnownUe* ue = books_.ue(rnti);
    if (!ue || !ue->ul_sps_start || !ue->config.profile.ul_sps) return false;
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
    if (books_.sib1() == 0 || books_.sib1() == kFdd || !books_.ue(rnti)) return;
    require(reception.note.ul_dai.value_or(owed.ul_dai) == owed.ul_dai, Check::ul_dai, rnti,
            "the trace differs from the DCI");
    require(is_right_ul_dai(reception, owed.ul_dai), Check::ul_dai, rnti, "the UL DAI miscounts the window");
  }

  /// TS 36.213 §7.3.2.
  bool is_right_ul_dai(const lte::PuschReception& reception, int ul_dai) {
    const Rnti rnti = reception.note.rnti;
    const auto owed = page_.acks.find(rnti);
    const int subframes = owed == page_.acks.end() ? 0 : owed->second.subframes;
    const bool exact = ul_dai == (subframes + 3) % 4 + 1;
    const bool adaptive = books_.is_adaptive(rnti);
    if (!adaptive && books_.ue(rnti)->config.profile.ack_mode != lte::AckMode::format3) return exact;
    // W_DAI sizes the codebook, and may have been raised for a window that was still open.
    if (subframes == 0) return exact || adaptive;
    if (ack_window_size(books_.reference(rnti), tti_) > 4) return reception.pusch.uci.ack_bits >= subframes;
    return ul_dai >= subframes;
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
  const lte::Cell& cell_;
  const lte::UplinkRequest& request_;
  const Tti tti_;
  Page& page_;
  std::vector<std::pair<Rnti, PucchPlace>> occupied_;
  lte::PrbSet pucch_prbs_;
  lte::PrbSet pusch_prbs_;
};

}  // namespace

void audit_uplink(Books& books, const lte::UplinkRequest& request) { UplinkAudit(books, request).run(); }

}  // namespace ebb::sim::audit
