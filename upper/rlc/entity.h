#pragma once

#include <concepts>
#include <cstdint>
#include <span>

#include "upper/rlc/config.h"

namespace ebb::rlc {

/// Refers to a callable that takes each received SDU, for the length of one call. The callable may change the
/// SDU's bytes and may push to the entity, but must not reset it.
class SduSink {
 public:
  template <std::invocable<std::span<uint8_t>> Callable>
  SduSink(const Callable& callable)
      : callable_(&callable),
        call_([](const void* self, std::span<uint8_t> sdu) { (*static_cast<const Callable*>(self))(sdu); }) {}
  void operator()(std::span<uint8_t> sdu) const { call_(callable_, sdu); }

 private:
  const void* callable_;
  void (*call_)(const void*, std::span<uint8_t>);
};

/// Counts since the last reset.
struct Stats {
  int64_t refused_sdus = 0;     ///< By a full queue, or for their size.
  int64_t retransmissions = 0;  ///< PDUs and segments.
  int64_t malformed_pdus = 0;
  int64_t overflowed_pdus = 0;  ///< Came early, and found no room.
  int64_t broken_sdus = 0;      ///< Begun, but too long or never ended.
};

/// Either end of one bearer's RLC (TS 36.322). Only its constructor allocates or throws.
class Entity {
 public:
  virtual ~Entity() = default;

  /// Queues an SDU of 1 to kMaxSduBytes bytes. False if it is refused.
  virtual bool push(std::span<const uint8_t> sdu) = 0;
  /// Sets the time and runs the timers: call it in each subframe, before the calls below.
  virtual void tick(int64_t now_ms, SduSink sink) = 0;
  /// The room in a MAC PDU that would take all that can be sent now, but for one subheader. Constant time.
  virtual int queued_bytes() const = 0;
  /// Writes one PDU that fits, and returns its size; 0 if there is none.
  virtual int pull(std::span<uint8_t> pdu) = 0;
  /// Takes any bytes as a PDU, and hands on the SDUs that it completes, in order.
  virtual void deliver(std::span<const uint8_t> pdu, SduSink sink) = 0;
  /// Every SDU has been sent, and in acknowledged mode acknowledged.
  virtual bool all_sent() const = 0;

  const Stats& stats() const { return stats_; }

 protected:
  bool count_refusal(bool accepted) {
    if (!accepted) ++stats_.refused_sdus;
    return accepted;
  }

  Stats stats_;
};

}  // namespace ebb::rlc
