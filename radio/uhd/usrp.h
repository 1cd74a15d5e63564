#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>

#include "radio/drivers.h"

namespace ebb::radio {

/// One carrier's channels of a USRP behind UHD's multi_usrp, tuned and locked. Time counts its own samples, at
/// master_clock_hz() / decimation(). Only the constructor and start() throw; after any other failure of UHD the
/// device is lost.
class Usrp {
 public:
  struct Packet {
    Fault fault = Fault::none;
    int64_t time = 0;
    int count = 0;
  };

  /// A secondary carrier shares the device of `previous`, and takes the channels after that one's.
  Usrp(const Settings& settings, const std::string& arguments, const Station& station, const Usrp* previous);
  ~Usrp();

  int64_t master_clock_hz() const;
  int decimation() const;
  /// The samples in so many seconds.
  int64_t samples(double seconds) const;

  /// Sets the time to zero, on a PPS edge if it has one, and starts to receive. Returns the first sample's
  /// time.
  int64_t start();
  /// Stops receiving and starts again a little later.
  void restart();
  void stop();
  /// Like start(), it leaves the clock alone unless this is the primary carrier.
  void set_time(int64_t time);

  /// Up to as many samples as fit, with no gap among them.
  Packet read(Buffers channels, double timeout_s);
  /// With no samples it just ends the burst.
  Fault write(int64_t time, ConstBuffers channels, bool starts, bool ends);
  /// The next fault that the transmitter has reported, or none.
  Fault poll();

  /// Keeps the first `reason`.
  Fault lose(const char* reason);
  bool lost() const { return lost_; }
  std::string failure() const;

 private:
  template <class Call>
  Fault guarded(Call call);

  struct Device;
  std::unique_ptr<Device> device_;
  std::atomic<bool> losing_{false};
  std::atomic<bool> lost_{false};
  std::array<char, 256> reason_{};
};

}  // namespace ebb::radio
