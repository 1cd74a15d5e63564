#include "radio/loopback.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "lte/band.h"
#include "radio/burst_store.h"
#include "radio/channel.h"
#include "radio/drivers.h"
#include "radio/kernels.h"

namespace ebb::radio {
namespace {

/// Turns the wall clock into a sample counter, or in lockstep does nothing.
class Clock {
 public:
  Clock(int sample_rate, Pace pace) : rate_(sample_rate), paced_(pace == Pace::wall_clock) {}

  /// The first call in the process sets the zero, so that carriers agree.
  int64_t start() {
    if (!paced_) return 0;
    int64_t unset = 0;
    origin_ns_.compare_exchange_strong(unset, monotonic_ns());
    return now();
  }

  /// Waits until the samples have all been on the air.
  Reception await(int64_t time, int count) const {
    if (paced_) {
      if (const int64_t present = now(); present - (time + count) > kBufferMs * rate_ / 1000) {
        return {Fault::overflow, present};
      }
      sleep_until_ns(origin_ns_ + rescale(time + count, kNanosecondsPerSecond, rate_));
    }
    return {Fault::none, time + count};
  }

  bool has_passed(int64_t time) const { return paced_ && time < now(); }

 private:
  static constexpr int64_t kBufferMs = 8;  // With as much sent ahead, this is what a BurstStore holds.

  int64_t now() const { return rescale(monotonic_ns() - origin_ns_, rate_, kNanosecondsPerSecond); }

  int64_t rate_;
  bool paced_;
  static inline std::atomic<int64_t> origin_ns_{0};
};

/// What both kinds of end do alike.
class End : public Radio {
 public:
  /// The end's subframes start `lead` samples before the downlink's.
  End(Clock& clock, const lte::Cell& cell, Noise noise, int lead)
      : clock_(clock),
        noise_(noise),
        subframe_(cell.samples_per_subframe()),
        lead_(lead),
        longest_(subframe_ * 9 / 8) {}

  int64_t start() override { return clock_.start(); }

  Reception receive(int64_t time, Buffers channels) override {
    const Reception reception = clock_.await(time, length(channels[0]));
    if (reception.fault != Fault::none) return {count(reception.fault), reception.next};
    for (int64_t from = time; from < reception.next;) {
      const int64_t subframe = floor_divide(from + lead_, subframe_);
      const int64_t to = std::min(reception.next, (subframe + 1) * subframe_ - lead_);
      noise_.fill(from, slice(channels, from - time, to - from), noise_rise(lte::Tti(subframe)));
      from = to;
    }
    hear(time, channels);
    return reception;
  }

  Fault transmit(int64_t time, ConstBuffers channels, Burst /*burst*/) override {
    if (clock_.has_passed(time)) return count(Fault::late);
    const auto silent = [&](int i) {
      return std::all_of(channels.begin(), channels.end(),
                         [i](auto channel) { return channel[i] == Sample{}; });
    };
    int begin = 0;
    int end = length(channels[0]);
    while (begin < end && silent(begin)) ++begin;
    while (begin < end && silent(end - 1)) --end;
    for (; begin < end; begin += longest_) {
      if (!send(time + begin, slice(channels, begin, std::min(longest_, end - begin)))) {
        return count(Fault::underflow);
      }
    }
    return Fault::none;
  }

 protected:
  int longest() const { return longest_; }

 private:
  virtual float noise_rise(lte::Tti tti) const = 0;
  /// Adds what arrives from `time` on.
  virtual void hear(int64_t time, Buffers channels) = 0;
  /// Takes at most longest() samples.
  virtual bool send(int64_t time, ConstBuffers channels) = 0;

  Clock& clock_;
  Noise noise_;
  int subframe_;
  int lead_;
  int longest_;
};

/// An oscillator that is low makes the downlink seem high, and the uplink low by the same share of its carrier.
ChannelSettings mirrored(ChannelSettings settings, const lte::Cell& cell) {
  const auto carrier = lte::frequencies_of(cell.earfcn);
  const float ratio = carrier ? static_cast<float>(carrier->ul_hz) / static_cast<float>(carrier->dl_hz) : 1;
  settings.frequency_offset_hz *= -ratio;
  return settings;
}

class UeEnd final : public End {
 public:
  UeEnd(Clock& clock, const lte::Cell& cell, const Neighbours& neighbours, BurstStore& downlink,
        const ChannelSettings& settings, int antennas, uint64_t seed)
      : End(clock, cell, Noise(noise_power(settings.snr_db), derive_seed(seed, 0)), 0),
        neighbours_(neighbours),
        downlink_(downlink),
        down_(settings, {cell.sample_rate(), Direction::downlink, cell.ports, antennas}, derive_seed(seed, 1)),
        up_(mirrored(settings, cell),
            {cell.sample_rate(), Direction::uplink, 1, cell.rx_antennas,
             std::sqrt(Loopback::kEnbNoisePower / noise_power(settings.snr_db))},
            derive_seed(seed, 2)),
        uplink_(cell.rx_antennas, longest() + up_.spread()) {}

  /// As it arrives at the eNB.
  BurstStore& uplink() { return uplink_; }

 private:
  float noise_rise(lte::Tti tti) const override { return neighbours_.rise(tti).at_ue; }

  void hear(int64_t time, Buffers channels) override {
    const int64_t sent = time - down_.delay();
    downlink_.read(sent - down_.spread(), sent + length(channels[0]),
                   [&](int64_t start, ConstBuffers burst) { down_.add(start, burst, time, channels); });
  }

  bool send(int64_t time, ConstBuffers channels) override {
    const int64_t arrival = time + up_.delay();
    return uplink_.write(arrival, length(channels[0]) + up_.spread(), [&](Buffers burst) {
      silence(burst);
      up_.add(time, channels, arrival, burst);
    });
  }

  const Neighbours& neighbours_;
  BurstStore& downlink_;
  Channel down_;
  Channel up_;
  BurstStore uplink_;
};

class EnbEnd final : public End {
 public:
  EnbEnd(Clock& clock, const lte::Cell& cell, const Neighbours& neighbours, std::deque<UeEnd>& ues,
         uint64_t seed)
      : End(clock, cell, Noise(Loopback::kEnbNoisePower, seed), uplink_lead(cell)),
        neighbours_(neighbours),
        ues_(ues),
        downlink_(cell.ports, longest()) {}

  BurstStore& downlink() { return downlink_; }

 private:
  float noise_rise(lte::Tti tti) const override { return neighbours_.rise(tti).at_enb; }

  // Always in the same order, so that the sum does not depend on who sent first.
  void hear(int64_t time, Buffers channels) override {
    const int64_t end = time + length(channels[0]);
    for (UeEnd& ue : ues_) {
      ue.uplink().read(time, end, [&](int64_t start, ConstBuffers burst) {
        const int64_t from = std::max(time, start);
        const int64_t count = std::min(end, start + length(burst[0])) - from;
        for (int i = 0; i < length(channels); ++i) {
          add_samples(&burst[i][from - start], channels[i].subspan(from - time, count));
        }
      });
    }
  }

  bool send(int64_t time, ConstBuffers channels) override {
    return downlink_.write(time, length(channels[0]), [&](Buffers burst) { copy(channels, burst); });
  }

  const Neighbours& neighbours_;
  std::deque<UeEnd>& ues_;
  BurstStore downlink_;
};

}  // namespace

struct Loopback::Air {
  Air(const lte::Cell& cell, uint64_t seed, Pace pace, Neighbours others)
      : cell(cell),
        seed(seed),
        clock(cell.sample_rate(), pace),
        neighbours(std::move(others)),
        enb(clock, cell, neighbours, ues, derive_seed(seed, 0)) {}

  lte::Cell cell;
  uint64_t seed;
  Clock clock;
  Neighbours neighbours;
  std::deque<UeEnd> ues;
  EnbEnd enb;
};

Loopback::Loopback(const lte::Cell& cell, uint64_t seed, Pace pace, Neighbours neighbours)
    : air_(std::make_unique<Air>(cell, seed, pace, std::move(neighbours))) {}
Loopback::~Loopback() = default;

Radio& Loopback::enb() { return air_->enb; }

Radio& Loopback::add_ue(const ChannelSettings& channel, int rx_antennas) {
  return air_->ues.emplace_back(air_->clock, air_->cell, air_->neighbours, air_->enb.downlink(), channel,
                                rx_antennas, derive_seed(air_->seed, air_->ues.size() + 1));
}

}  // namespace ebb::radio
