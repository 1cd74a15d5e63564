#include <algorithm>
#include <mutex>

#include "radio/drivers.h"
#include "radio/uhd/burst_sender.h"
#include "radio/uhd/device_plan.h"

namespace ebb::radio {
namespace {

constexpr double kTimeoutS = 0.04;
// For the first packet after a start or a fault. An X3xx or N3xx resumes 50 ms after an overflow.
constexpr double kResumeTimeoutS = 0.25;
constexpr int kTimeoutsUntilLost = 8;
constexpr int kOverflowsInOneCall = 100;
// Timestamps that leap further than this with no fault reported show a clock that was set, not lost samples.
constexpr double kLongestSilentGapS = 1;

class UhdRadio final : public Radio {
 public:
  UhdRadio(const Settings& settings, const std::string& arguments, const Station& station,
           const UhdRadio* previous)
      : usrp_(settings, arguments, station, previous != nullptr ? &previous->usrp_ : nullptr),
        continuous_(settings.continuous),
        subframe_(station.cell.samples_per_subframe()),
        cell_clock_(int64_t{station.cell.sample_rate()} * usrp_.decimation()),
        packet_(station.rx_channels(), subframe_),
        converter_(usrp_.master_clock_hz(), cell_clock_, station.rx_channels(), subframe_),
        sender_(usrp_, settings, station) {}

  ~UhdRadio() override { UhdRadio::stop(); }

  int64_t start() override {
    device_time_ = usrp_.start();
    running_ = true;
    return position_ = converter_.restart(device_time_);
  }

  Reception receive(int64_t time, Buffers channels) override {
    if (!running_) return {Fault::ended, position_};
    if (time < position_) return {Fault::overflow, position_};
    const int64_t end = time + length(channels[0]);
    while (position_ < end) {
      if (ready_.empty() || ready_[0].empty()) {
        const int64_t before = position_;
        if (const Fault fault = fetch(end - position_); fault != Fault::none) return {fault, position_};
        if (position_ > std::max(before, time)) return {gap_cause_, position_};
        continue;
      }
      const int64_t count = std::min<int64_t>(length(ready_[0]), (position_ < time ? time : end) - position_);
      if (position_ >= time) copy(slice(ready_, 0, count), slice(channels, position_ - time, count));
      ready_ = slice(ready_, count, length(ready_[0]) - count);
      position_ += count;
    }
    keep_sending();
    return {Fault::none, end};
  }

  Fault transmit(int64_t time, ConstBuffers channels, Burst burst) override {
    const std::lock_guard lock(sending_);
    if (!running_) return Fault::ended;
    if (time < position_) return count(Fault::late);
    return tally(sender_.send(time, channels, burst, clock_offset_));
  }

  void stop() override {
    if (!running_.exchange(false)) return;
    sender_.finish();
    usrp_.stop();
  }

  std::string failure() const override { return usrp_.failure(); }

 private:
  /// Reads the next packet into ready_, and moves position_ over any gap before it.
  Fault fetch(int64_t wanted) {
    const int64_t most = rescale(wanted, usrp_.master_clock_hz(), cell_clock_) + 1;
    const Spans room =
        packet_.spans(0, std::min<int64_t>(converter_.lookahead() > 0 ? most : wanted, subframe_));
    for (int overflows = 0; overflows < kOverflowsInOneCall; ++overflows) {
      const Usrp::Packet packet = usrp_.read(room, resuming_ ? kResumeTimeoutS : kTimeoutS);
      if (packet.fault == Fault::none) {
        follow(packet.time);
        device_time_ += packet.count;
        ready_ = converter_.process(packet_.view(0, packet.count));
        resuming_ = false;
        timeouts_ = 0;
        return Fault::none;
      }
      gap_cause_ = count(packet.fault);
      resuming_ = true;
      if (packet.fault == Fault::lost) return Fault::lost;
      if (packet.fault == Fault::timeout) break;
    }
    if (++timeouts_ == kTimeoutsUntilLost) return usrp_.lose("it has stopped delivering samples");
    usrp_.restart();
    return gap_cause_;
  }

  /// Squares the counter with a packet's timestamp.
  void follow(int64_t timestamp) {
    const int64_t gap = timestamp - clock_offset_ - device_time_;
    if (gap == 0) return;
    const int64_t far = usrp_.samples(kLongestSilentGapS);
    if (gap > far && clock_pushed_) {
      clock_offset_ += gap;
      clock_pushed_ = false;
    } else if (gap < 0 || (gap > far && !resuming_)) {
      // The air knows nothing of it, so the counter runs on and the frame keeps its place.
      count(Fault::jump);
      // Queued bursts would block the transmitter until their time came round again. A clock that is well past
      // them makes the device drop them.
      if (gap < 0) usrp_.set_time(timestamp - gap + 2 * far);
      clock_pushed_ = gap < 0;
      clock_offset_ += gap;
    } else {
      if (!resuming_) gap_cause_ = count(Fault::jump);
      device_time_ += gap;
      position_ = converter_.restart(device_time_);
    }
  }

  /// What the transmitter needs even when nothing is sent. It is left to the next time if a send is under way.
  void keep_sending() {
    const std::unique_lock lock(sending_, std::try_to_lock);
    if (!lock) return;
    if (continuous_) tally(sender_.pad(position_ + subframe_ * 3 / 2, clock_offset_));
    for (Fault fault = usrp_.poll(); fault != Fault::none && !is_final(fault); fault = usrp_.poll())
      count(fault);
  }

  Fault tally(const BurstSender::Result& result) {
    count_clipped(result.clipped);
    return count(result.fault);
  }

  Usrp usrp_;
  bool continuous_;
  int subframe_;
  int64_t cell_clock_;  // The master clock that would give the cell's rate.
  std::atomic<bool> running_{false};
  std::atomic<int64_t> position_{0};      // The time of the first sample in ready_.
  std::atomic<int64_t> clock_offset_{0};  // What the device's clock reads when the counter is zero.

  Storage packet_;
  RateConverter converter_;
  ConstSpans ready_;
  int64_t device_time_ = 0;  // Of the next packet, less clock_offset_.
  bool resuming_ = true;
  bool clock_pushed_ = false;
  int timeouts_ = 0;
  Fault gap_cause_ = Fault::overflow;

  std::mutex sending_;
  BurstSender sender_;
};

}  // namespace

Radios open_uhd(const Settings& settings, const Stations& stations) {
  check_permission(settings);
  const std::string arguments = device_arguments(settings, stations);
  Radios radios;
  const UhdRadio* previous = nullptr;
  for (const Station& station : stations) {
    auto radio = std::make_unique<UhdRadio>(settings, arguments, station, previous);
    previous = radio.get();
    radios.push_back(std::move(radio));
  }
  return radios;
}

}  // namespace ebb::radio
