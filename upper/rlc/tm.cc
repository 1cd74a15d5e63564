#include "upper/rlc/tm.h"

#include <array>

namespace ebb::rlc {

void Tm::reset() {
  sending_.clear();
  stats_ = {};
}

bool Tm::push(std::span<const uint8_t> sdu) { return count_refusal(sending_.push(sdu)); }

int Tm::queued_bytes() const { return sending_.has_unsent() ? sending_.unsent_sdu_bytes() : 0; }

int Tm::pull(std::span<uint8_t> pdu) {
  const int size = queued_bytes();
  if (size == 0 || size > std::ssize(pdu)) return 0;
  const SendBuffer::Cut cut = sending_.take(size);
  sending_.write(cut, pdu);
  sending_.release(cut.to());
  return size;
}

void Tm::deliver(std::span<const uint8_t> pdu, SduSink sink) {
  if (pdu.empty() || pdu.size() > kMaxSduBytes) {
    ++stats_.malformed_pdus;
    return;
  }
  std::array<uint8_t, kMaxSduBytes> sdu;
  sink({sdu.begin(), std::copy(pdu.begin(), pdu.end(), sdu.begin())});
}

}  // namespace ebb::rlc
