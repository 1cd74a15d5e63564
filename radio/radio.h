#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <string>

#include "radio/samples.h"

namespace ebb::radio {

enum class Fault {
  none,
  late,       ///< A transmission came after its time, and was not sent.
  underflow,  ///< The transmitter ran dry, or lost a packet, within a burst.
  overflow,   ///< Received samples were lost before they were read.
  timeout,    ///< The device or the peer did not answer in time.
  jump,       ///< The device's timestamps jumped.
  ended,      ///< For good: the recording is over, or stop() was called.
  lost,       ///< For good: the device is gone. Radio::failure() says how.
};

constexpr bool is_final(Fault fault) { return fault == Fault::ended || fault == Fault::lost; }

struct Counters {
  int64_t late = 0;
  int64_t underflows = 0;
  int64_t overflows = 0;
  int64_t timeouts = 0;
  int64_t jumps = 0;
  int64_t clipped_samples = 0;
};

struct Reception {
  /// With any fault the buffers hold nothing of use.
  Fault fault = Fault::none;
  /// The earliest time that the next receive() can ask for. After a fault, skip the subframes before it.
  int64_t next = 0;
};

/// Whether the transmitter may switch off after these samples.
enum class Burst { continues, ends };

/// One carrier's samples, for the eNB or for a UE. Time is the sample counter at the cell's rate. It never goes
/// back, and at the eNB its zero is the start of downlink subframe 0 of SFN 0.
///
/// One thread may receive while another transmits. Neither call allocates or throws: faults are returned and
/// counted.
class Radio {
 public:
  Radio() = default;
  Radio(const Radio&) = delete;
  Radio& operator=(const Radio&) = delete;
  virtual ~Radio() = default;

  /// Starts the clock, and returns the earliest time that receive() can ask for. Throws Error.
  virtual int64_t start() = 0;
  /// Fills `channels` with the samples from `time` on, and waits for them if need be. Samples between the last
  /// call's and `time` are dropped; none can be had twice.
  virtual Reception receive(int64_t time, Buffers channels) = 0;
  /// Sends `channels` from `time` on. Calls come in order of time, a subframe or so each, at most 8 ms ahead of
  /// what is being received. Silence needs no call; Burst::ends goes on the last call before it. A device may
  /// learn of a fault only later, and then just counts it.
  virtual Fault transmit(int64_t time, ConstBuffers channels, Burst burst) = 0;
  /// Ends any burst and completes any file. Call it when no other call is under way. Throws Error.
  virtual void stop() {}

  /// Why Fault::lost was returned.
  virtual std::string failure() const { return {}; }
  /// Safe from any thread.
  virtual Counters counters() const;

 protected:
  /// Returns `fault`.
  Fault count(Fault fault);
  void count_clipped(int samples);

 private:
  std::array<std::atomic<int64_t>, static_cast<int>(Fault::lost) + 1> faults_{};
  std::atomic<int64_t> clipped_{0};
};

}  // namespace ebb::radio
