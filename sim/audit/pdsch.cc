#include "mac/pdu/rar.h"
#include "sim/audit/books.h"

namespace ebb::sim::audit {
namespace {

using lte::Rnti;
using lte::Tti;

/// The PDSCHs of one subframe of one carrier.
class PdschAudit {
 public:
  PdschAudit(Books& books, int carrier, const lte::DownlinkRequest& request)
      : books_(books), carrier_(carrier), cell_(books.cells[carrier]), request_(request), tti_(request.tti) {}

  void run(std::span<const Message> messages) {
    for (const Message& message : messages) {
      if (message.carrier != carrier_ || message.dci.format == lte::DciFormat::f0) continue;
      if (message.is_release()) {
        book_ack(books_, tti_, message.rnti, &message);
      } else if (!message.dci.order || message.rnti != message.scrambling) {
        check_assignment(message);
      }
    }
    for (const lte::PdschTransmission& sent : request_.pdsch) {
      const Rnti rnti = books_.c_rnti(sent.pdsch.rnti);
      check_prbs(rnti, sent.pdsch);
      check_symbols(rnti, sent.pdsch);
      require(std::find(served_.begin(), served_.end(), rnti) == served_.end(), Check::assignment, rnti,
              "two PDSCHs for one receiver");
      served_.push_back(rnti);
      if (std::find(assigned_.begin(), assigned_.end(), sent.pdsch.rnti) != assigned_.end()) continue;
      if (require(carrier_ == 0 && rnti != sent.pdsch.rnti && sent.note && !sent.note->cces, Check::assignment,
                  rnti, "a PDSCH without an assignment")) {
        use_process(*sent.note, book_ack(books_, tti_, rnti, nullptr));
      }
    }
  }

 private:
  bool require(bool holds, Check check, Rnti rnti, std::string_view otherwise) {
    return books_.require(holds, check, tti_, rnti, otherwise);
  }

  void check_assignment(const Message& message) {
    const Rnti rnti = message.rnti;
    const auto* sent = std::find_if(request_.pdsch.begin(), request_.pdsch.end(),
                                    [&](const auto& entry) { return entry.pdsch.rnti == message.scrambling; });
    if (!require(sent != request_.pdsch.end(), Check::assignment, rnti, "an assignment without a PDSCH"))
      return;
    assigned_.push_back(message.scrambling);
    if (rnti <= lte::kLastRaRnti) book_msg3s(*sent);
    if (is_common(rnti)) return;

    const std::optional<BookedAck> ack = book_ack(books_, tti_, rnti, &message);
    if (message.is_semi_persistent()) books_.ue(rnti)->sps_ack = message.dci.tpc;
    if (!require(sent->note && sent->note->rnti == rnti && sent->note->cces == message.cces, Check::assignment,
                 rnti, "the trace differs from the DCI")) {
      return;
    }
    const auto& note = *sent->note;
    // An activation's field is 0, and its process follows from the time (TS 36.321 §5.3.1).
    require((message.is_semi_persistent() || note.harq == message.dci.harq) &&
                (!ack || (note.dai == ack->dai.value_or(note.dai) && note.aro == ack->aro.value_or(note.aro))),
            Check::assignment, rnti, "the trace's fields differ from the DCI's");
    use_process(note, ack);
  }

  void book_msg3s(const lte::PdschTransmission& sent) {
    const auto pdu = mac::pdu::read_rar(request_.blocks[sent.data[0]]);
    if (!require(pdu.has_value(), Check::assignment, sent.pdsch.rnti, "a response that cannot be read")) return;
    for (const mac::pdu::Rar& response : pdu->responses) {
      const bool delayed = (response.grant & 2) != 0;  // TS 36.213 §6.2
      books_.sheet(msg3_subframe(broadcast_config(cell_), tti_, delayed), carrier_)
          .puschs[response.temporary_rnti] = {.cause = OwedPusch::Cause::response, .asked = tti_};
    }
  }

  void use_process(const lte::PdschTransmission::Note& note, const std::optional<BookedAck>& ack) {
    require(ack && note.ack_tti == ack->tti, Check::ack_timing, note.rnti,
            "HARQ-ACK is expected in the wrong subframe");
    require(note.harq < downlink_processes(books_.terms(note.rnti, carrier_).dl_reference), Check::harq_reuse,
            note.rnti, "a HARQ process that the UE does not have");
    KnownUe* ue = books_.ue(note.rnti);
    if (ue == nullptr || !ack) return;
    const auto [due, first] = ue->feedback_due.try_emplace({carrier_, note.harq});
    require(first || tti_ >= due->second + mac::kPlanAhead, Check::harq_reuse, note.rnti,
            "a HARQ process is used again before its feedback");
    due->second = ack->tti;
  }

  void check_prbs(Rnti rnti, const lte::Pdsch& pdsch) {
    const lte::PrbSet both = pdsch.prbs[0] | pdsch.prbs[1];
    require(!pdsch.prbs[0].overlaps(used_[0]) && !pdsch.prbs[1].overlaps(used_[1]), Check::pdsch_overlap, rnti,
            "two PDSCHs share a PRB");
    require((both - lte::PrbSet({0, cell_.prbs})).empty(), Check::pdsch_overlap, rnti,
            "PRBs beyond the carrier");
    require(!both.overlaps(books_.sheet(tti_, carrier_).epdcch), Check::pdsch_overlap, rnti,
            "a PDSCH on a PRB of an EPDCCH");
    used_ = {used_[0] | pdsch.prbs[0], used_[1] | pdsch.prbs[1]};
  }

  void check_symbols(Rnti rnti, const lte::Pdsch& pdsch) {
    const int config = books_.seen_config(rnti, carrier_, tti_);
    require(is_downlink(config, tti_), Check::direction, rnti,
            "sent in a subframe that its receiver takes for uplink");
    require(!is_special(config, tti_) || (pdsch.dwpts && dwpts_has_pdsch(cell_)), Check::direction, rnti,
            "a PDSCH that does not fit DwPTS");
    const int control = control_symbols(cell_, request_.cfi);
    require(pdsch.start_symbol.value_or(control) >= control, Check::control_region, rnti,
            "a PDSCH starts within the control region");
    if (carrier_ == 0 || !books_.profile(rnti).half_duplex) return;
    // TS 36.211 §4.2.
    const int primary = books_.seen_config(rnti, 0, tti_);
    require(is_downlink(primary, tti_) && (!is_special(primary, tti_) || is_special(config, tti_)),
            Check::direction, rnti, "a half-duplex UE is to receive against its primary cell");
  }

  Books& books_;
  const int carrier_;
  const lte::Cell& cell_;
  const lte::DownlinkRequest& request_;
  const Tti tti_;
  std::vector<Rnti> assigned_;
  std::vector<Rnti> served_;
  std::array<lte::PrbSet, 2> used_{};
};

}  // namespace

void audit_pdschs(Books& books, int carrier, const lte::DownlinkRequest& request,
                  std::span<const Message> messages) {
  PdschAudit(books, carrier, request).run(messages);
}

}  // namespace ebb::sim::audit
