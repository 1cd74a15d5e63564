#include "upper/rlc/um.h"

namespace ebb::rlc {

Um::Um(const Memory& memory, const UmConfig& config)
    : sending_(memory.send_bytes), receiving_(memory.reorder_bytes), config_(config) {}

void Um::reset(const UmConfig& config) {
  sending_.clear();
  receiving_.clear();
  config_ = config;
  next_sn_ = reordering_end_ = 0;
  reordering_.stop();
  stats_ = {};
}

bool Um::push(std::span<const uint8_t> sdu) { return count_refusal(sending_.push(sdu)); }

int Um::queued_bytes() const { return sending_.unsent_bytes(um_header_bytes(config_.send_sn_bits)); }

int Um::pull(std::span<uint8_t> pdu) {
  const int header_bytes = um_header_bytes(config_.send_sn_bits);
  if (!sending_.has_unsent() || std::ssize(pdu) <= header_bytes) return 0;
  const SendBuffer::Cut cut = sending_.take(static_cast<int>(pdu.size()) - header_bytes);
  const Framing framing = sending_.write(cut, pdu.subspan(header_bytes));
  write_um_header({.sn = static_cast<int>(next_sn_++), .framing = framing}, config_.send_sn_bits, pdu);
  sending_.release(cut.to());
  return header_bytes + cut.body_bytes();
}

// §5.1.2.2.4.
void Um::tick(int64_t now_ms, SduSink sink) {
  now_ms_ = now_ms;
  if (!reordering_.expires(now_ms)) return;
  receiving_.give_up_before(reordering_end_, {sink, stats_});
  watch_gaps();
}

// §5.1.2.2.2, §5.1.2.2.3: the window ends at the highest number seen, which drags it along.
void Um::deliver(std::span<const uint8_t> pdu, SduSink sink) {
  const auto data = read_um_pdu(pdu, config_.receive_sn_bits);
  if (!data) {
    ++stats_.malformed_pdus;
    return;
  }
  const int window = 1 << (config_.receive_sn_bits - 1);
  const int64_t sn = unwrap(data->header.sn, config_.receive_sn_bits, receiving_.end() - window);
  if (receiving_.is_complete(sn)) return;
  receiving_.give_up_before(sn + 1 - window, {sink, stats_});
  receiving_.add(sn, *data, {sink, stats_});
  watch_gaps();
}

void Um::watch_gaps() {
  if (reordering_end_ <= receiving_.next()) reordering_.stop();
  if (reordering_.running() || receiving_.end() == receiving_.next()) return;
  reordering_.start(now_ms_, config_.reordering_ms);
  reordering_end_ = receiving_.end();
}

}  // namespace ebb::rlc
