#include "upper/rlc/am_receiver.h"

namespace ebb::rlc {

void AmReceiver::reset(const AmConfig& config) {
  buffer_.clear();
  config_ = config;
  settled_ = reordering_end_ = status_bytes_ = 0;
  reordering_.stop();
  prohibit_.stop();
  polled_.reset();
}

// §5.1.3.2.4.
void AmReceiver::tick(int64_t now_ms) {
  now_ms_ = now_ms;
  prohibit_.expires(now_ms);
  if (!reordering_.expires(now_ms)) return;
  settle_from(reordering_end_);
  if (buffer_.end() > settled_) start_reordering();
  trigger_status();
}

// §5.1.3.2.2, §5.1.3.2.3.
void AmReceiver::receive(const DataPdu& pdu, const Outlet& outlet) {
  const int64_t sn = unwrap(pdu.header.sn, kAmSnBits, buffer_.next());
  const bool placed = sn < buffer_.next() + kAmWindow && buffer_.add(sn, pdu, outlet);
  const bool poll_waits = pdu.header.poll && placed && sn >= settled_;
  if (poll_waits) polled_.set(sn % kAmWindow);
  const bool answers = settle_from(settled_) || (pdu.header.poll && !poll_waits);
  if (reordering_end_ <= buffer_.next()) reordering_.stop();
  if (!reordering_.running() && buffer_.end() > buffer_.next()) start_reordering();
  if (answers || status_bytes_ > 0) trigger_status();
}

bool AmReceiver::settle_from(int64_t sn) {
  bool polled = false;
  for (; settled_ < sn || buffer_.is_complete(settled_); ++settled_) {
    polled = polled || polled_[settled_ % kAmWindow];
    polled_.reset(settled_ % kAmWindow);
  }
  return polled;
}

void AmReceiver::start_reordering() {
  reordering_.start(now_ms_, config_.reordering_ms);
  reordering_end_ = buffer_.end();
}

int AmReceiver::nack_bits(int64_t sn) const {
  if (buffer_.is_complete(sn)) return 0;
  return buffer_.gaps(sn) == 0 ? kNackBits : buffer_.gaps(sn) * kPartialNackBits;
}

void AmReceiver::trigger_status() {
  int bits = kStatusHeadBits;
  for (int64_t sn = buffer_.next(); sn < settled_; ++sn) bits += nack_bits(sn);
  status_bytes_ = (bits + 7) / 8;
}

// A report that is cut short ends between PDUs, as whatever it does not name before ACK_SN counts as received.
// It always names the first that is missing, if need be as a whole, or a small grant would get nowhere.
int AmReceiver::write_status(std::span<uint8_t> pdu) {
  constexpr int kOneNackBytes = (kStatusHeadBits + kNackBits + 7) / 8;
  if (status_bytes() == 0 || std::ssize(pdu) < std::min(status_bytes_, kOneNackBytes)) return 0;
  StatusWriter writer(pdu);
  int64_t sn = buffer_.next();
  for (; sn < settled_; ++sn) {
    const int bits = nack_bits(sn);
    if (bits == 0) continue;
    if (!writer.has_room(bits) && sn != buffer_.next()) break;
    const int low_sn = static_cast<int>(sn);
    if (bits == kNackBits || !writer.has_room(bits)) {
      writer.add({.sn = low_sn});
    } else {
      buffer_.for_each_gap(sn, [&](int first, int last) { writer.add({low_sn, true, first, last}); });
    }
  }
  status_bytes_ = 0;
  if (config_.status_prohibit_ms > 0) prohibit_.start(now_ms_, config_.status_prohibit_ms);
  return writer.finish(static_cast<int>(sn));
}

}  // namespace ebb::rlc
