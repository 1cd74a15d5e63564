#pragma once

#include <optional>

#include "mac/pdu/rar.h"
#include "ue/context.h"
#include "ue/receiver.h"

namespace ebb::ue {

enum class AccessCause {
  connection,  ///< Msg3 holds a CCCH SDU.
  data,        ///< A connected UE has no other way to ask for a grant.
  order,       ///< The PDCCH ordered it.
};

/// The preambles, windows and timers of random access (TS 36.321 §5.1).
class RandomAccess {
 public:
  explicit RandomAccess(const Context& context) : context_(context) {}

  /// A `dedicated` preamble of 0 leaves the choice to the UE.
  void start(AccessCause cause, lte::Tti earliest, int dedicated = 0);
  bool is_underway() const { return phase_ != Phase::none; }
  /// The last preamble allowed has gone unanswered.
  bool has_failed() const { return phase_ == Phase::failed; }
  AccessCause cause() const { return cause_; }
  /// Of the latest preamble, over the first.
  int ramp_db() const;

  /// The preamble to start in this uplink subframe, if any. The caller sets its power.
  std::optional<lte::UeTransmission::Preamble> send_preamble(lte::Tti tti);
  /// Whether a preamble reaches into this uplink subframe.
  bool is_sending(lte::Tti tti) const { return tti < preamble_end_; }

  /// Watches the response window. A response to a dedicated preamble completes the procedure.
  std::optional<mac::pdu::Rar> read_response(lte::Tti tti, Receiver& receiver);
  /// Set from the response until contention is resolved or lost.
  std::optional<lte::Rnti> temporary_rnti() const;

  void sent_msg3(lte::Tti tti);
  /// Whether the contention resolution timer runs in this subframe.
  bool is_contending(lte::Tti tti) const;
  bool has_contention_expired(lte::Tti tti) const { return phase_ == Phase::contention && tti >= deadline_; }
  void win() { phase_ = Phase::none; }
  /// Goes on to the next preamble after the back-off. `tti` is the downlink subframe that settled it.
  void retry(lte::Tti tti);

 private:
  enum class Phase { none, preamble, response, contention, failed };

  const Context& context_;
  Phase phase_ = Phase::none;
  AccessCause cause_ = AccessCause::connection;
  int dedicated_ = 0;
  int preambles_ = 0;  ///< PREAMBLE_TRANSMISSION_COUNTER, once the preamble is out.
  int backoff_ms_ = 0;
  int preamble_ = 0;
  lte::Rnti rnti_ = 0;  ///< The RA-RNTI, then the temporary C-RNTI.
  lte::Tti preamble_end_{};
  /// The phase's time: from when a preamble may go, the response window, or the contention resolution timer.
  std::optional<lte::Tti> start_{};
  lte::Tti deadline_{};
};

}  // namespace ebb::ue
