#include "upper/rlc/am_sender.h"

namespace ebb::rlc {

int AmSender::Sent::pending_bytes() const {
  int bytes = 0;
  for (int i = 0; i < ranges; ++i) {
    const int size = pending[i].to - pending[i].from;
    bytes += kMacSubheaderBytes + (size == cut.size ? kAmHeaderBytes : kSegmentHeaderBytes) +
             indicator_bytes(std::min(cut.indicators, size - 1)) + size;
  }
  return bytes;
}

void AmSender::reset(const AmConfig& config) {
  buffer_.clear();
  sent_.clear();
  config_ = config;
  retransmission_bytes_ = 0;
  pdus_without_poll_ = bytes_without_poll_ = poll_sn_ = 0;
  poll_due_ = failed_ = false;
  poll_timer_.stop();
}

// §5.2.2.3.
void AmSender::tick(int64_t now_ms) {
  now_ms_ = now_ms;
  if (!poll_timer_.expires(now_ms) || sent_.empty()) return;
  poll_due_ = true;
  if (can_send_new() || has_retransmission()) return;
  Sent& newest = sent_[sent_.end() - 1];
  Sent& chosen = newest.acknowledged ? sent_[sent_.first()] : newest;
  consider(chosen, {0, chosen.cut.size});
}

// §5.2.1.
void AmSender::consider(Sent& sent, Range range) {
  if (sent.ranges == 0 && ++sent.retransmissions == config_.max_retransmissions) failed_ = true;
  retransmission_bytes_ -= sent.pending_bytes();
  if (sent.ranges < std::ssize(sent.pending)) {
    sent.pending[sent.ranges++] = range;
  } else {
    Range& last = sent.pending.back();
    last = {std::min(last.from, range.from), std::max(last.to, range.to)};
  }
  retransmission_bytes_ += sent.pending_bytes();
}

void AmSender::acknowledge(Sent& sent) {
  retransmission_bytes_ -= sent.pending_bytes();
  sent.ranges = 0;
  sent.acknowledged = true;
}

void AmSender::read_status(StatusReader status) {
  const int64_t ack_sn = unwrap(status.ack_sn(), kAmSnBits, sent_.first());
  if (ack_sn > sent_.end()) return;  // HARQ let a later report overtake it.
  ++reports_;
  while (const auto nack = status.next()) {
    const int64_t sn = unwrap(nack->sn, kAmSnBits, sent_.first());
    if (sn >= sent_.end() || sent_[sn].acknowledged) continue;
    if (sn == poll_sn_) poll_timer_.stop();
    Sent& sent = sent_[sn];
    // While a retransmission is under way a report cannot know of it, and to start again might never end.
    if (sent.named_by != reports_) sent.gathering = sent.ranges == 0;
    sent.named_by = reports_;
    if (!sent.gathering) continue;
    const Range range{nack->first, std::min(nack->last + 1, sent.cut.size)};
    consider(sent, range.from < range.to ? range : Range{0, sent.cut.size});
  }
  for (int64_t sn = sent_.first(); sn < ack_sn; ++sn) {
    if (sent_[sn].named_by != reports_) acknowledge(sent_[sn]);
  }
  while (!sent_.empty() && sent_[sent_.first()].acknowledged) {
    buffer_.release(sent_[sent_.first()].cut.to());
    sent_.drop_before(sent_.first() + 1);
  }
  if (poll_sn_ < ack_sn) poll_timer_.stop();
  // The report may have cancelled the retransmission that was to carry the next poll.
  if (!sent_.empty() && !poll_timer_.running() && !has_retransmission() && !can_send_new())
    poll_timer_.start(now_ms_, config_.poll_retransmit_ms);
}

int AmSender::queued_bytes() const {
  return retransmission_bytes_ +
         (can_send_new() ? kMacSubheaderBytes + buffer_.unsent_bytes(kAmHeaderBytes) : 0);
}

int AmSender::pull(std::span<uint8_t> pdu) {
  if (std::ssize(pdu) <= kAmHeaderBytes) return 0;
  if (has_retransmission()) return pull_retransmission(pdu);
  return can_send_new() ? pull_new(pdu) : 0;
}

int AmSender::pull_retransmission(std::span<uint8_t> pdu) {
  int64_t sn = sent_.first();
  while (sent_[sn].ranges == 0) ++sn;
  Sent& sent = sent_[sn];
  Range& range = sent.pending.front();
  const int room = static_cast<int>(pdu.size());
  Header header{.sn = static_cast<int>(sn)};
  SendBuffer::Cut cut = sent.cut;
  if (range.to - range.from < cut.size || kAmHeaderBytes + cut.body_bytes() > room) {
    if (room <= kSegmentHeaderBytes) return 0;
    cut = buffer_.retake(cut.from + range.from, cut.from + range.to, room - kSegmentHeaderBytes);
    header.segment = true;
    header.offset = range.from;
    header.last = cut.to() == sent.cut.to();
  }
  retransmission_bytes_ -= sent.pending_bytes();
  range.from += cut.size;
  if (range.from == range.to) {
    std::shift_left(sent.pending.begin(), sent.pending.end(), 1);
    --sent.ranges;
  }
  retransmission_bytes_ += sent.pending_bytes();
  return write(header, cut, pdu);
}

int AmSender::pull_new(std::span<uint8_t> pdu) {
  const Header header{.sn = static_cast<int>(sent_.end())};
  const SendBuffer::Cut cut = buffer_.take(static_cast<int>(pdu.size()) - kAmHeaderBytes);
  sent_.push(Sent{.cut = cut});
  ++pdus_without_poll_;
  bytes_without_poll_ += cut.size;
  const auto reached = [](int64_t count, int limit) { return limit != kNever && count >= limit; };
  if (reached(pdus_without_poll_, config_.poll_pdus) || reached(bytes_without_poll_, config_.poll_bytes))
    poll_due_ = true;
  return write(header, cut, pdu);
}

// §5.2.2.1.
int AmSender::write(Header header, const SendBuffer::Cut& cut, std::span<uint8_t> pdu) {
  header.poll = poll_due_ || is_stalled() || (!buffer_.has_unsent() && !has_retransmission());
  if (header.poll) {
    poll_due_ = false;
    pdus_without_poll_ = bytes_without_poll_ = 0;
    poll_sn_ = sent_.end() - 1;
    poll_timer_.start(now_ms_, config_.poll_retransmit_ms);
  }
  const int header_bytes = header.segment ? kSegmentHeaderBytes : kAmHeaderBytes;
  header.framing = buffer_.write(cut, pdu.subspan(header_bytes));
  write_am_header(header, pdu);
  return header_bytes + cut.body_bytes();
}

}  // namespace ebb::rlc
