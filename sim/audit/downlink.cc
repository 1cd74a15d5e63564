#include <bitset>

#include "lte/dci.h"
#include "mac/pdu/rar.h"
#include "sim/audit/books.h"

namespace ebb::sim::audit {
namespace {

using lte::Rnti;
using lte::Tti;

/// One subframe's downlink.
class DownlinkAudit {
 public:
  DownlinkAudit(Books& books, const lte::DownlinkRequest& request)
      : books_(books),
        cell_(books.cell),
        request_(request),
        tti_(request.tti),
        config_(request.pattern.index()) {}

  void run() {
    books_.page(tti_).config = config_;
    if (is_downlink(config_, tti_)) {
      check_control_region();
      for (const lte::Pdcch& pdcch : request_.pdcch) read(pdcch);
      check_pdschs();
    } else {
      require(request_.pdcch.empty() && request_.pdsch.empty() && request_.phich.empty(), Check::direction, 0,
              "a downlink channel in an uplink subframe");
    }
    check_pattern();
  }

 private:
  bool require(bool holds, Check check, Rnti rnti, std::string_view otherwise) {
    return books_.require(holds, check, tti_, rnti, otherwise);
  }

  static bool is_common(Rnti rnti) { return rnti <= lte::kLastRaRnti || rnti >= lte::kEimtaRnti; }

  int64_t period() const { return tti_.count() / cell_.eimta->period_ms; }

  /// What the UEs that follow the pattern were told; SIB1's if nothing.
  int announced() const {
    if (!cell_.eimta || !books_.announced.contains(period())) return books_.sib1();
    return books_.announced.at(period());
  }

  void check_pattern() {
    require(may_be_in_force(cell_, config_), Check::pattern, 0, "a pattern that the cell may not have");
    require(config_ == announced(), Check::pattern, 0, "the pattern in force is not the one announced");
    if (cell_.eimta) books_.announced.erase(period() - 1);
  }

  void check_control_region() {
    if (!require(is_cfi_allowed(cell_, tti_, request_.cfi), Check::control_region, 0, "a CFI out of range"))
      return;
    const int count = cce_count(cell_, tti_, request_.cfi);
    std::bitset<128> used;
    for (const lte::Pdcch& pdcch : request_.pdcch) {
      const int first = pdcch.cces.first;
      const int level = pdcch.cces.level;
      if (!require(first >= 0 && first + level <= count, Check::control_region, pdcch.rnti,
                   "CCEs beyond the control region")) {
        continue;
      }
      const auto cces = std::bitset<128>((1U << level) - 1) << first;
      require((used & cces).none(), Check::control_region, pdcch.rnti, "two DCIs share a CCE");
      used |= cces;

      const bool compact = pdcch.format == lte::DciFormat::f0 || pdcch.format == lte::DciFormat::f1a;
      require(((is_common(pdcch.rnti) || compact) && is_candidate(count, tti_, std::nullopt, pdcch.cces)) ||
                  (!is_common(pdcch.rnti) && is_candidate(count, tti_, books_.c_rnti(pdcch.rnti), pdcch.cces)),
              Check::search_space, pdcch.rnti, "a DCI where the UE does not look");
    }
  }

  void read(const lte::Pdcch& pdcch) {
    const Rnti rnti = books_.c_rnti(pdcch.rnti);
    check_listens(rnti);
    if (rnti == lte::kEimtaRnti) return read_pattern(pdcch);
    const std::optional<lte::Dci> dci = lte::unpack_dci(cell_, pdcch.rnti, pdcch.format, pdcch.payload);
    if (!require(dci.has_value(), Check::assignment, rnti, "a DCI that cannot be read")) return;
    const bool semi_persistent = rnti != pdcch.rnti && !dci->blocks[0].ndi;
    // TS 36.213 Table 9.2-1A.
    const bool release = semi_persistent && dci->blocks[0].mcs == 31;
    if (dci->format == lte::DciFormat::f0) {
      read_grant(rnti, *dci, semi_persistent, release);
    } else if (release) {
      book_ack(rnti, &*dci, pdcch.cces);
    } else if (!dci->order || rnti != pdcch.rnti) {
      read_assignment(rnti, pdcch, *dci);
      if (semi_persistent) books_.ue(rnti)->sps_ack = dci->tpc;
    }
  }

  void check_listens(Rnti rnti) {
    require(is_downlink(books_.is_adaptive(rnti) ? config_ : books_.sib1(), tti_), Check::direction, rnti,
            "sent in a subframe that its receiver takes for uplink");
  }

  /// TS 36.213 §13.1.
  void read_pattern(const lte::Pdcch& pdcch) {
    if (!require(cell_.eimta && pdcch.payload.size() >= 3, Check::pattern, 0, "a pattern DCI out of place"))
      return;
    const int config = static_cast<int>(pdcch.payload.field(0, 3));
    const bool at_once = cell_.eimta->period_ms == 10 && tti_.subframe() == 0;
    const auto [entry, first] = books_.announced.try_emplace(period() + (at_once ? 0 : 1), config);
    require(first || entry->second == config, Check::pattern, 0, "two patterns announced for one period");
  }

  void read_grant(Rnti rnti, const lte::Dci& dci, bool semi_persistent, bool release) {
    if (release) {
      books_.ue(rnti)->ul_sps_start.reset();
      return;
    }
    const auto subframes = granted_subframes(books_.sib1(), tti_, dci.ul_index);
    require(!subframes.empty(), Check::grant_timing, rnti, "a grant that names no uplink subframe");
    const OwedPusch grant{.asked = tti_,
                          .prbs = range_of(cell_.prbs, static_cast<int>(dci.allocation.value)),
                          .ul_dai = dci.dai + 1};
    for (const Tti tti : subframes) {
      require(books_.page(tti).puschs.try_emplace(rnti, grant).second, Check::grant_timing, rnti,
              "two grants for one subframe");
      if (semi_persistent) books_.ue(rnti)->ul_sps_start = tti;
    }
  }

  void read_assignment(Rnti rnti, const lte::Pdcch& pdcch, const lte::Dci& dci) {
    const auto sent = std::find_if(request_.pdsch.begin(), request_.pdsch.end(), [&](const auto& transmission) {
      return transmission.pdsch.rnti == pdcch.rnti;
    });
    if (!require(sent != request_.pdsch.end(), Check::assignment, rnti, "an assignment without a PDSCH"))
      return;
    assigned_.push_back(pdcch.rnti);
    if (rnti <= lte::kLastRaRnti) book_msg3s(*sent);
    if (is_common(rnti)) return;

    const std::optional<Tti> ack = book_ack(rnti, &dci, pdcch.cces);
    if (!require(sent->note && sent->note->rnti == rnti && sent->note->cces == pdcch.cces, Check::assignment,
                 rnti, "the trace differs from the DCI")) {
      return;
    }
    // An activation's field is 0, and its process follows from the time (TS 36.321 §5.3.1).
    const bool activation = rnti != pdcch.rnti && !dci.blocks[0].ndi;
    require((activation || sent->note->harq == dci.harq) && (!has_dai(rnti) || sent->note->dai == dci.dai + 1),
            Check::assignment, rnti, "the trace differs from the DCI");
    use_process(*sent->note, ack);
  }

  void book_msg3s(const lte::PdschTransmission& sent) {
    const auto pdu = mac::pdu::read_rar(request_.blocks[sent.data[0]]);
    if (!require(pdu.has_value(), Check::assignment, sent.pdsch.rnti, "a response that cannot be read")) return;
    for (const mac::pdu::Rar& response : pdu->responses) {
      const bool delayed = (response.grant & 2) != 0;  // TS 36.213 §6.2
      books_.page(msg3_subframe(books_.sib1(), tti_, delayed)).puschs[response.temporary_rnti] = {
          .cause = OwedPusch::Cause::response, .asked = tti_};
    }
  }

  bool has_dai(Rnti rnti) { return books_.reference(rnti) != 0 && books_.reference(rnti) != kFdd; }

  /// `dci` is null for a semi-persistent occasion. Returns the subframe of the HARQ-ACK.
  std::optional<Tti> book_ack(Rnti rnti, const lte::Dci* dci, lte::CceRange cces) {
    const std::optional<Tti> ack = ack_subframe(books_.reference(rnti), tti_);
    if (!ack) return ack;
    const KnownUe* ue = books_.ue(rnti);
    OwedAcks& owed = books_.page(*ack).acks[rnti];
    ++owed.subframes;
    if (dci == nullptr) {
      owed.places.push_back({PucchFamily::one, ue->config.resources.sps_ack[ue->sps_ack]});
      return ack;
    }
    ++owed.dcis;
    // TS 36.213 Table 7.3-X.
    require(!has_dai(rnti) || dci->dai == (owed.dcis - 1) % 4, Check::dai, rnti,
            "the DAI miscounts the window");
    // TS 36.213 §10.1.3.2.2: from the second DCI on, the TPC field names a resource.
    if (ue && ue->config.profile.ack_mode == lte::AckMode::format3 && owed.dcis > 1) {
      const PucchPlace place{PucchFamily::three, ue->config.resources.format3[dci->tpc]};
      require(std::all_of(owed.places.begin(), owed.places.end(),
                          [&](PucchPlace other) { return other.family != place.family || other == place; }),
              Check::pucch_resource, rnti, "two format 3 resources in one window");
      owed.places.push_back(place);
    } else {
      owed.places.push_back({PucchFamily::one, implicit_resource(cell_, tti_, *ack, cces.first)});
    }
    return ack;
  }

  void use_process(const lte::PdschTransmission::Note& note, std::optional<Tti> ack) {
    require(note.ack_tti == ack, Check::ack_timing, note.rnti, "HARQ-ACK is expected in the wrong subframe");
    if (!require(note.harq >= 0 && note.harq < downlink_processes(books_.reference(note.rnti)),
                 Check::harq_reuse, note.rnti, "a HARQ process that the UE does not have")) {
      return;
    }
    KnownUe* ue = books_.ue(note.rnti);
    if (ue == nullptr) return;
    std::optional<Tti>& due = ue->feedback_due[note.harq];
    require(!due || tti_ >= *due + mac::kPlanAhead, Check::harq_reuse, note.rnti,
            "a HARQ process is used again before its feedback");
    due = ack;
  }

  void check_pdschs() {
    std::array<lte::PrbSet, 2> used{};
    const lte::PrbSet carrier({0, cell_.prbs});
    std::vector<Rnti> served;
    for (const lte::PdschTransmission& sent : request_.pdsch) {
      const Rnti rnti = books_.c_rnti(sent.pdsch.rnti);
      require(!sent.pdsch.prbs[0].overlaps(used[0]) && !sent.pdsch.prbs[1].overlaps(used[1]),
              Check::pdsch_overlap, rnti, "two PDSCHs share a PRB");
      require(((sent.pdsch.prbs[0] | sent.pdsch.prbs[1]) - carrier).empty(), Check::pdsch_overlap, rnti,
              "PRBs beyond the carrier");
      used = {used[0] | sent.pdsch.prbs[0], used[1] | sent.pdsch.prbs[1]};
      require(std::find(served.begin(), served.end(), rnti) == served.end(), Check::assignment, rnti,
              "two PDSCHs for one receiver");
      served.push_back(rnti);

      const bool special = is_special(books_.is_adaptive(rnti) ? config_ : books_.sib1(), tti_);
      require(!special || (sent.pdsch.dwpts && dwpts_has_pdsch(cell_)), Check::direction, rnti,
              "a PDSCH that does not fit DwPTS");
      if (std::find(assigned_.begin(), assigned_.end(), sent.pdsch.rnti) != assigned_.end()) continue;
      check_listens(rnti);
      if (require(rnti != sent.pdsch.rnti && sent.note && !sent.note->cces, Check::assignment, rnti,
                  "a PDSCH without an assignment")) {
        use_process(*sent.note, book_ack(rnti, nullptr, {}));
      }
    }
  }

  Books& books_;
  const lte::Cell& cell_;
  const lte::DownlinkRequest& request_;
  const Tti tti_;
  const int config_;
  std::vector<Rnti> assigned_;
};

}  // namespace

void audit_downlink(Books& books, const lte::DownlinkRequest& request) { DownlinkAudit(books, request).run(); }

}  // namespace ebb::sim::audit
