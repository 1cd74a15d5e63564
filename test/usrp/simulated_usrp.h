#pragma once

// A USRP that exists only in UHD's list of drivers, under `type=ebb_simulated`. Tests link this library, and a
// process of `ebb` loads it through UHD_MODULE_PATH; either way the real multi_usrp drives it.
//
// Its clock moves only while the host receives, so nothing depends on how fast the host is. Its transmitter
// follows the state machine of UHD's FPGA images: packets wait in order, a timestamp counts only when the
// transmitter is idle, a late packet is dropped, and a burst that runs dry underflows.
//
// Device arguments: `master_clock_rate`; `serial=absent`, for one that is not found; `unplug_ms`, when the
// device vanishes.

#include <complex>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace ebb::test {

inline constexpr const char* kSimulatedUsrp = "type=ebb_simulated";

enum class Mishap {
  stall,          ///< For 6 ms no packet reaches the transmitter: an underflow, then late packets.
  lost_packet,    ///< The next packet for the transmitter never arrives.
  overflow,       ///< 10 ms of samples are lost, and the receiver says so.
  silent_gap,     ///< 3.3 ms of samples are lost, and only the timestamps show it.
  stream_stops,   ///< Nothing is received until the stream is started again.
  clock_back,     ///< The clock is set back by some 0.3 s.
  clock_forward,  ///< It is set on by an hour.
  unplugged,      ///< Every call throws.
  dead,           ///< Every call succeeds, and nothing is received.
};

/// The world around one simulated USRP. The next device that is opened belongs to the newest Bench, which must
/// outlive it. Air time counts the device's samples, and goes on evenly whatever its clock is set to.
struct Bench {
  using Channels = std::span<const std::span<std::complex<float>>>;
  struct Burst {
    int64_t begin = 0;
    int64_t end = 0;
    bool operator==(const Burst&) const = default;
  };

  Bench();
  Bench(const Bench&) = delete;
  ~Bench();

  /// Called for all of air time in order, with what the antennas send and silence for what they receive.
  std::function<void(int64_t time, Channels sent, Channels received)> air{};
  /// For a stream that starts at the second channel, as a second carrier's does. It has its own rate and air
  /// time.
  Bench* second = nullptr;
  bool reference_present = true;
  /// Air time when the bench's PPS has an edge, as it has every second before and after.
  int64_t pps_edge = 123'456;

  /// They happen at the next packet that is received.
  std::vector<Mishap> mishaps{};

  std::vector<Burst> bursts{};  ///< When the transmitter was on.
  bool burst_open = false;      ///< The last packet that the host sent did not end its burst.
  bool streaming = false;
  int opened = 0;
  /// A number in the property tree, by its path under the motherboard.
  std::function<double(const std::string&)> number{};
  std::function<std::string(const std::string&)> text{};
};

/// Whether this thread is in the device's own code, which unlike ebb's is free to allocate.
bool in_simulated_usrp();

}  // namespace ebb::test
