#include "ue/random_access.h"

#include "lte/prach.h"

namespace ebb::ue {
namespace {

constexpr int kRampStepDb = 2;  // powerRampingStep

}  // namespace

void RandomAccess::start(AccessCause cause, lte::Tti earliest, int dedicated) {
  phase_ = Phase::preamble;
  cause_ = cause;
  dedicated_ = dedicated;
  preambles_ = 0;
  backoff_ms_ = 0;
  start_ = earliest;
}

int RandomAccess::ramp_db() const { return (preambles_ - 1) * kRampStepDb; }

std::optional<lte::UeTransmission::Preamble> RandomAccess::send_preamble(lte::Tti tti) {
  if (phase_ != Phase::preamble || tti < *start_) return std::nullopt;
  const lte::Cell& cell = context_.cell;
  const auto occasions = lte::prach_occasions(cell, tti);
  if (occasions.empty()) return std::nullopt;

  const lte::PrachOccasion occasion = occasions[context_.random.below(occasions.size())];
  preamble_ = dedicated_ != 0 ? dedicated_ : context_.random.below(cell.rach.contention_preambles);
  ++preambles_;
  ++context_.stats.preambles;
  phase_ = Phase::response;
  rnti_ = lte::ra_rnti(tti, occasion.frequency_index);
  preamble_end_ = tti + lte::preamble_format(cell).subframes;
  start_ = lte::response_window_start(cell, tti);
  deadline_ = *start_ + cell.rach.response_window_ms;
  return lte::UeTransmission::Preamble{occasion, preamble_};
}

std::optional<mac::pdu::Rar> RandomAccess::read_response(lte::Tti tti, Receiver& receiver) {
  if (phase_ != Phase::response || tti < *start_) return std::nullopt;
  if (const auto pdu = mac::pdu::read_rar(receiver.read_broadcast(rnti_))) {
    backoff_ms_ = pdu->backoff_index ? mac::pdu::backoff_ms(*pdu->backoff_index) : 0;
    for (const mac::pdu::Rar& response : pdu->responses) {
      if (response.preamble != preamble_) continue;
      phase_ = dedicated_ != 0 ? Phase::none : Phase::contention;
      rnti_ = response.temporary_rnti;
      // The timer starts with Msg3. This deadline is for a grant that never becomes one.
      start_.reset();
      deadline_ = tti + context_.cell.rach.contention_timer_ms + 2 * lte::kSubframesPerFrame;
      return response;
    }
  }
  if (tti + 1 >= deadline_) retry(tti);
  return std::nullopt;
}

std::optional<lte::Rnti> RandomAccess::temporary_rnti() const {
  if (phase_ != Phase::contention) return std::nullopt;
  return rnti_;
}

void RandomAccess::sent_msg3(lte::Tti tti) {
  if (!start_) start_ = tti;
  deadline_ = tti + context_.cell.rach.contention_timer_ms;
}

bool RandomAccess::is_contending(lte::Tti tti) const {
  return phase_ == Phase::contention && start_ && tti > *start_;
}

void RandomAccess::retry(lte::Tti tti) {
  phase_ = preambles_ < context_.cell.rach.max_preambles ? Phase::preamble : Phase::failed;
  start_ = tti + kUplinkLead + (dedicated_ != 0 ? 0 : context_.random.below(backoff_ms_ + 1));
}

}  // namespace ebb::ue
