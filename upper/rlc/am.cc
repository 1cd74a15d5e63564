#include "upper/rlc/am.h"

namespace ebb::rlc {

Am::Am(const Memory& memory, const AmConfig& config)
    : sender_(memory.send_bytes), receiver_(memory.reorder_bytes) {
  reset(config);
}

void Am::reset(const AmConfig& config) {
  sender_.reset(config);
  receiver_.reset(config);
  stats_ = {};
}

bool Am::push(std::span<const uint8_t> sdu) { return count_refusal(sender_.push(sdu)); }

void Am::tick(int64_t now_ms, SduSink) {
  sender_.tick(now_ms);
  receiver_.tick(now_ms);
}

int Am::queued_bytes() const {
  const int status = receiver_.status_bytes();
  return status > 0 ? status + sender_.queued_bytes()
                    : std::max(sender_.queued_bytes() - kMacSubheaderBytes, 0);
}

// TS 36.322 §5.1.3.1.1: reports come first, then retransmissions.
int Am::pull(std::span<uint8_t> pdu) {
  if (receiver_.status_bytes() > 0) return receiver_.write_status(pdu);
  const bool again = sender_.has_retransmission();
  const int size = sender_.pull(pdu);
  if (again && size > 0) ++stats_.retransmissions;
  return size;
}

void Am::deliver(std::span<const uint8_t> pdu, SduSink sink) {
  if (is_control_pdu(pdu)) {
    if (const auto status = StatusReader::open(pdu)) return sender_.read_status(*status);
  } else if (const auto data = read_am_pdu(pdu)) {
    return receiver_.receive(*data, {sink, stats_});
  }
  ++stats_.malformed_pdus;
}

}  // namespace ebb::rlc
