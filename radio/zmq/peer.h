#pragma once

#include <cstdint>
#include <deque>
#include <string>

#include "radio/drivers.h"
#include "radio/zmq/streams.h"

namespace ebb::radio {

/// The far end, with the streams to and from it on each carrier. All of them start at the same moment.
///
/// Carriers share time in ticks, the samples of a 1.4 MHz cell, of which every rate is a multiple.
class Peer {
 public:
  struct Leg {
    int samples_per_tick = 1;
    std::deque<Outlet> outlets;
    std::deque<Inlet> inlets;
  };

  /// The UE of this index, or for that UE the eNB.
  Peer(void* context, const ZmqSettings& settings, const Stations& stations, int ue);

  /// The UE speaks first, and the eNB connects only to one that it has heard from. False if ZeroMQ fails.
  bool greet();
  /// Notices that the peer has gone, come, or woken up. False if ZeroMQ fails.
  bool attend(int64_t tick);
  /// Until it is heard again.
  void leave_behind() { present_ = false; }

  /// Whether it is waited for.
  bool present() const { return present_; }
  Leg& leg(int index) { return legs_[index]; }
  /// Our time of sample 0 of a leg's streams.
  int64_t origin(int index) const { return origin_ * legs_[index].samples_per_tick; }
  std::string failure() const;

 private:
  bool connect(Leg& leg);
  bool dropped() const;

  bool is_enb_;
  std::deque<Leg> legs_;
  bool present_ = false;
  int64_t origin_ = 0;
  const Inlet* failed_ = nullptr;
  int error_ = 0;
};

inline constexpr int kTicksPerSecond = lte::Cell{.prbs = 6}.sample_rate();

}  // namespace ebb::radio
