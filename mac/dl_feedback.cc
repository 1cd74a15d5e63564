#include "mac/dl_feedback.h"

#include <algorithm>

#include "mac/dl_booking.h"

namespace ebb::mac {
namespace {

void finish_block(Ue& ue, Link& link, int id, int index, bool confirmed, lte::Tti now) {
  const DlProcess& process = link.dl_harq[id];
  const DlBlock& block = process.blocks[index];
  if (block.commands.timing_advance) ue.alignment.on_command_settled(confirmed, block.first_sent, now);
  if (block.commands.activation) ue.activation.on_command_settled(confirmed, process.sent);
  link.dl_harq.finish(id, index, confirmed);
}

void finish_process(Ue& ue, Link& link, int process, bool confirmed, lte::Tti now) {
  for (int index = 0; index < lte::kMaxCodewords; ++index) {
    if (link.dl_harq[process].blocks[index].is_pending())
      finish_block(ue, link, process, index, confirmed, now);
  }
  link.dl_harq.on_answered(process);
}

void follow_sps(SpsGrant& grant, SentItem::Kind kind, bool ack) {
  using State = SpsGrant::State;
  if (ack && kind == SentItem::Kind::sps_activation && grant.state == State::activating)
    grant.state = State::active;
  if (ack && kind == SentItem::Kind::sps_release && grant.state == State::releasing) grant.state = State::off;
}

/// Feeds the outer loops with first transmissions. A NACK that stands for several counts once.
void adapt_links(const Context& context, Ue& ue, const Expectation& expectation, bool together) {
  bool blamed = false;
  for (int i = 0; i < expectation.window.size(); ++i) {
    const lte::AckItem& item = expectation.window[i];
    Link& link = ue.link_at(item.cell);
    const DlProcess& process = link.dl_harq[expectation.sent[i].process];
    if (expectation.sent[i].kind != SentItem::Kind::data || process.sps || process.sent != item.tti) continue;
    for (int codeword = 0; codeword < item.codewords; ++codeword) {
      const DlBlock& block = process.blocks[expectation.sent[i].blocks[codeword]];
      if (block.transmissions != 1 || (blamed && !item.ack[codeword])) continue;
      link.dl[process.set].on_outcome(item.ack[codeword], block.at_limit, context.settings.target_bler);
      blamed = blamed || (together && !item.ack[codeword]);
    }
  }
}

/// With channel selection over two carriers, a UE that has nothing from the primary answers a failed block with
/// silence (TS 36.213 Tables 10.1.3.2-1 to -6).
bool fails_silently(const Ue& ue, const Expectation& expectation) {
  return ue.profile().ack_mode == lte::AckMode::multiplexing && !expectation.uci_carrier &&
         std::all_of(expectation.window.begin(), expectation.window.end(),
                     [](const lte::AckItem& item) { return item.cell != 0; });
}

}  // namespace

void apply_feedback(const Context& context, Ue& ue, const Expectation& expectation, Answer answer,
                    bool together, lte::Tti tti) {
  if (expectation.window.empty()) return;
  const lte::AckItem& last = expectation.window.back();
  if (answer != Answer::lost && !last.sps)
    ue.control_link(ue.link_at(last.cell), last.tti).on_control_outcome(answer == Answer::heard);
  if (answer == Answer::heard || (answer == Answer::silent && fails_silently(ue, expectation)))
    adapt_links(context, ue, expectation, together);

  for (int i = 0; i < expectation.window.size(); ++i) {
    const lte::AckItem& item = expectation.window[i];
    const SentItem& sent = expectation.sent[i];
    follow_sps(ue.dl_sps, sent.kind, item.ack[0]);
    Link& link = ue.link_at(item.cell);
    const DlProcess& process = link.dl_harq[sent.process];
    if (sent.kind == SentItem::Kind::sps_release || !process.awaiting || process.sent != item.tti) continue;

    for (int codeword = 0; codeword < item.codewords; ++codeword) {
      const int index = sent.blocks[codeword];
      if (!item.ack[codeword]) link.dl_harq.on_failed(sent.process, index, answer == Answer::heard);
      if (item.ack[codeword] || process.blocks[index].transmissions >= context.settings.max_dl_transmissions) {
        finish_block(ue, link, sent.process, index, item.ack[codeword], tti);
      }
    }
    link.dl_harq.on_answered(sent.process);
    // A UE wakes for a retransmission only if it failed to decode, which a shared NACK or silence does not
    // prove.
    const bool surely_failed = answer == Answer::heard && !together;
    if (ue.drx && (!process.is_pending() || !surely_failed))
      ue.drx->on_decoded(drx_process(link, sent.process));

    if (ue.state != UeState::resolving) continue;
    if (ue.seat && (item.ack[0] || ue.ul_backlog.is_requested())) {
      complete_setup(context, ue, tti);
    } else if (!ue.seat && !process.is_pending()) {
      ue.release = ReleaseCause::setup_failed;
    }
  }
}

void drop_process(Ue& ue, Link& link, int process, lte::Tti now) {
  link.dl_harq.on_withdrawn(process);
  finish_process(ue, link, process, false, now);
}

void complete_setup(const Context& context, Ue& ue, lte::Tti now) {
  for (int process = 0; process < lte::kMaxDlProcesses; ++process)
    finish_process(ue, ue.primary(), process, true, now);
  context.ues.connect(ue, now);
  context.forecast.on_connected(ue.connection);
  context.upper.connected(ue.rnti);
}

}  // namespace ebb::mac
