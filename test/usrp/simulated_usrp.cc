#include "usrp/simulated_usrp.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <deque>
#include <mutex>
#include <optional>
#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

namespace ebb::test {
namespace {

using Sample = std::complex<float>;
using Event = uhd::async_metadata_t;
using Received = uhd::rx_metadata_t;

constexpr int kChannels = 2;
constexpr int64_t kPacket = 1000;
constexpr double kFifoS = 0.02;

Bench* newest_bench = nullptr;
thread_local bool inside = false;

/// Holds the device for one call from the host.
class Visit {
 public:
  explicit Visit(std::mutex& mutex) : lock_(mutex) { inside = true; }
  ~Visit() { inside = false; }

 private:
  std::lock_guard<std::mutex> lock_;
};

/// The clock and both directions' state machines. Times are in air time.
struct Core {
  struct Packet {
    std::optional<int64_t> timestamp;  // On the device's clock.
    std::array<std::vector<Sample>, kChannels> samples;
    bool ends = false;
    int64_t arrival = 0;
    int64_t used = 0;
  };

  explicit Core(Bench& bench) : bench(bench) {}

  int64_t samples(double seconds) const { return std::llround(seconds * rate); }
  uhd::time_spec_t to_spec(int64_t time) const {
    return uhd::time_spec_t::from_ticks(time + clock_offset, rate);
  }
  int64_t last_pps() const { return now - ((now - bench.pps_edge) % samples(1) + samples(1)) % samples(1); }

  Visit enter() {
    if (unplugged) throw uhd::io_error("usb transfer failed");
    return Visit(mutex);
  }

  void radiate(int64_t end) {
    for (int64_t time = now; time < end;) {
      if (fifo.empty() || fifo.front().arrival > time) {
        if (std::exchange(transmitting, false)) events.push_back(Event::EVENT_CODE_UNDERFLOW);
        time = fifo.empty() ? end : fifo.front().arrival;
        continue;
      }
      Packet& packet = fifo.front();
      if (packet.samples[0].empty()) {  // Lost on its way.
        events.push_back(std::exchange(transmitting, false) ? Event::EVENT_CODE_SEQ_ERROR_IN_BURST
                                                            : Event::EVENT_CODE_SEQ_ERROR);
        fifo.pop_front();
        continue;
      }
      if (!transmitting) {
        time = std::max(time, idle_from);
        const int64_t due = packet.timestamp ? *packet.timestamp - clock_offset : time;
        if (due < time) {
          events.push_back(Event::EVENT_CODE_TIME_ERROR);
          fifo.pop_front();
          continue;
        }
        if ((time = due) >= end) break;
        transmitting = true;
        bench.bursts.push_back({time, time});
      }
      const int64_t count = std::min(end - time, std::ssize(packet.samples[0]) - packet.used);
      for (size_t i = 0; i < tx_channels; ++i)
        std::copy_n(&packet.samples[i][packet.used], count, &sent[i][time - now]);
      bench.bursts.back().end = time += count;
      if ((packet.used += count) < std::ssize(packet.samples[0])) break;
      if (packet.ends) {
        events.push_back(Event::EVENT_CODE_BURST_ACK);
        transmitting = false;
        idle_from = time + 1;
      }
      fifo.pop_front();
    }
  }

  /// Lets time pass; `heard` then has the last packet of it.
  void advance(int64_t duration) {
    for (const int64_t end = now + duration; now < end;) {
      const auto count = static_cast<size_t>(std::min(kPacket, end - now));
      for (auto* side : {&sent, &heard}) side->fill(std::vector<Sample>(count));
      radiate(now + count);
      const std::array<std::span<Sample>, kChannels> out{sent[0], sent[1]};
      const std::array<std::span<Sample>, kChannels> in{heard[0], heard[1]};
      inside = false;
      if (bench.air) bench.air(now, std::span(out).first(tx_channels), std::span(in).first(rx_channels));
      inside = true;
      now += count;
      if (static_cast<double>(now) > unplug_s * rate) unplugged = true;
    }
  }

  /// Returns whether the receiver reports an overflow.
  bool suffer(Mishap mishap) {
    switch (mishap) {
      case Mishap::stall:
        stalled_until = now + samples(0.006);
        break;
      case Mishap::lost_packet:
        losing_packet = true;
        break;
      case Mishap::overflow:
        stream_start = now + samples(0.01);
        return true;
      case Mishap::silent_gap:
        advance(samples(0.0033));
        break;
      case Mishap::stream_stops:
        bench.streaming = false;
        break;
      case Mishap::clock_back:
        clock_offset -= samples(0.3) + 17;
        break;
      case Mishap::clock_forward:
        clock_offset += samples(3600) + 17;
        break;
      case Mishap::unplugged:
        unplugged = true;
        break;
      case Mishap::dead:
        dead = true;
        break;
    }
    return false;
  }

  Bench& bench;
  std::mutex mutex;
  double rate = 1e6;
  double unplug_s = INFINITY;
  int64_t now = 0;
  int64_t clock_offset = 987'654'321;
  std::atomic<bool> unplugged = false;
  bool dead = false;

  size_t rx_channels = 0;
  int64_t stream_start = 0;
  std::array<std::vector<Sample>, kChannels> heard;

  size_t tx_channels = 0;
  std::deque<Packet> fifo;
  std::deque<Event::event_code_t> events;
  bool transmitting = false;
  bool losing_packet = false;
  int64_t idle_from = 0;
  int64_t stalled_until = 0;
  std::array<std::vector<Sample>, kChannels> sent;
};

class Receiver final : public uhd::rx_streamer {
 public:
  explicit Receiver(Core& core) : core_(core) {}

  size_t get_num_channels() const override { return core_.rx_channels; }
  size_t get_max_num_samps() const override { return kPacket; }

  size_t recv(const buffs_type& buffers, size_t room, Received& metadata, double timeout, bool) override {
    const auto lock = core_.enter();
    metadata.reset();
    for (const Mishap mishap : core_.bench.mishaps) {
      if (core_.suffer(mishap)) metadata.error_code = Received::ERROR_CODE_OVERFLOW;
    }
    core_.bench.mishaps.clear();
    if (metadata.error_code != Received::ERROR_CODE_NONE) return 0;
    if (core_.dead || !core_.bench.streaming || core_.stream_start - core_.now > core_.samples(timeout)) {
      core_.advance(core_.samples(timeout));
      metadata.error_code = Received::ERROR_CODE_TIMEOUT;
      return 0;
    }
    core_.advance(core_.stream_start - core_.now);
    metadata.has_time_spec = true;
    metadata.time_spec = core_.to_spec(core_.now);
    const int64_t count = std::min<int64_t>(kPacket, room);
    core_.advance(count);
    for (size_t i = 0; i < core_.rx_channels; ++i)
      std::copy_n(core_.heard[i].data(), count, static_cast<Sample*>(buffers[i]));
    return count;
  }

  void issue_stream_cmd(const uhd::stream_cmd_t& command) override {
    const auto lock = core_.enter();
    core_.bench.streaming = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
    if (!core_.bench.streaming) return;
    if (command.stream_now && core_.rx_channels > 1) throw uhd::runtime_error("channels would not be aligned");
    core_.stream_start =
        command.stream_now ? core_.now : command.time_spec.to_ticks(core_.rate) - core_.clock_offset;
    core_.bench.streaming = core_.stream_start >= core_.now;
  }

 private:
  Core& core_;
};

class Transmitter final : public uhd::tx_streamer {
 public:
  explicit Transmitter(Core& core) : core_(core) {}

  size_t get_num_channels() const override { return core_.tx_channels; }
  size_t get_max_num_samps() const override { return kPacket; }

  size_t send(const buffs_type& buffers, size_t size, const uhd::tx_metadata_t& metadata, double) override {
    const auto lock = core_.enter();
    size_t done = 0;
    do {
      if (std::ssize(core_.fifo) * kPacket > core_.samples(kFifoS)) break;
      const size_t count = std::min<size_t>(kPacket, size - done);
      Core::Packet& packet = core_.fifo.emplace_back();
      if (metadata.has_time_spec) packet.timestamp = metadata.time_spec.to_ticks(core_.rate) + done;
      packet.ends = metadata.end_of_burst && done + count == size;
      packet.arrival = std::max(core_.now, core_.stalled_until);
      core_.bench.burst_open = !packet.ends;
      for (size_t i = 0; i < core_.tx_channels && !core_.losing_packet; ++i) {
        const Sample* first = static_cast<const Sample*>(buffers[i]) + done;
        packet.samples[i].assign(first, first + count);
        if (size == 0) packet.samples[i].resize(1);  // As UHD does, since no packet may be empty.
      }
      core_.losing_packet = false;
      done += count;
    } while (done < size);
    return done;
  }

  bool recv_async_msg(Event& event, double) override {
    const auto lock = core_.enter();
    if (core_.events.empty()) return false;
    event.event_code = core_.events.front();
    core_.events.pop_front();
    return true;
  }

 private:
  Core& core_;
};

class Device final : public uhd::device {
 public:
  explicit Device(const uhd::device_addr_t& arguments)
      : core_(newest_bench != nullptr ? *newest_bench : own_bench_.emplace()) {
    if (core_.bench.second != nullptr) second_.emplace(*core_.bench.second);
    _type = USRP;
    _tree = uhd::property_tree::make();
    board_ = _tree->subtree("/mboards/0");
    core_.unplug_s = arguments.cast<double>("unplug_ms", INFINITY) / 1000;
    ++core_.bench.opened;
    core_.bench.number = [this](const std::string& path) { return board_->access<double>(path).get(); };
    core_.bench.text = [this](const std::string& path) { return board_->access<std::string>(path).get(); };
    const double clock = arguments.cast<double>("master_clock_rate", 30.72e6);
    board_->create<double>("tick_rate").set(clock);
    add_time();
    for (const std::string side : {"rx", "tx"}) {
      board_->create<uhd::usrp::subdev_spec_t>(side + "_subdev_spec").set(uhd::usrp::subdev_spec_t("A:0 A:1"));
      board_->create<int>(side + "_codecs/A/gains");
      for (size_t channel = 0; channel < kChannels; ++channel) {
        add_dsp(uhd::fs_path(side + "_dsps") / channel, clock, core_of(channel));
        add_front_end(uhd::fs_path("dboards/A") / (side + "_frontends") / channel, side == "rx");
      }
    }
  }

  uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& arguments) override {
    Core& core = core_of(arguments.channels[0]);
    core.rx_channels = arguments.channels.size();
    return std::make_shared<Receiver>(core);
  }
  uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& arguments) override {
    Core& core = core_of(arguments.channels[0]);
    core.tx_channels = arguments.channels.size();
    return std::make_shared<Transmitter>(core);
  }
  bool recv_async_msg(Event&, double) override { return false; }

 private:
  using Names = std::vector<std::string>;

  Core& core_of(size_t channel) { return channel == 1 && second_ ? *second_ : core_; }

  void add_time() {
    for (const std::string source : {"clock_source", "time_source"}) {
      board_->create<Names>(source + "/options").set({"internal", "external"});
      board_->create<std::string>(source + "/value").set("internal");
    }
    // It takes a few looks to lock.
    board_->create<uhd::sensor_value_t>("sensors/ref_locked").set_publisher([this] {
      return uhd::sensor_value_t("Ref", core_.bench.reference_present && ++looks_ > 2, "locked", "unlocked");
    });
    board_->create<uhd::time_spec_t>("time/now")
        .set_publisher([this] { return core_.enter(), core_.to_spec(core_.now); })
        .add_coerced_subscriber([this](const uhd::time_spec_t& time) {
          const auto lock = core_.enter();
          core_.clock_offset = time.to_ticks(core_.rate) - core_.now;
          if (second_) second_->clock_offset = std::llround(core_.clock_offset * second_->rate / core_.rate);
        });
    // The host waits for edges, so here time passes without it receiving.
    board_->create<uhd::time_spec_t>("time/pps")
        .set_publisher([this] {
          core_.now += core_.samples(0.3);
          return core_.bench.reference_present ? core_.to_spec(core_.last_pps()) : uhd::time_spec_t();
        })
        .add_coerced_subscriber([this](const uhd::time_spec_t& time) {
          core_.clock_offset = time.to_ticks(core_.rate) - (core_.last_pps() + core_.samples(1));
          core_.now += core_.samples(1);
        });
  }

  void add_dsp(const std::string& path, double clock, Core& core) {
    board_->create<double>(path + "/rate/value")
        .set_coercer(
            [clock, &core](double rate) { return core.rate = clock / std::max(1., std::round(clock / rate)); })
        .set(1e6);
    add_range(path + "/freq", {-1e6, 1e6});
  }

  void add_front_end(const std::string& path, bool receives) {
    add_range(path + "/freq", {70e6, 3e9});
    add_range(path + "/bandwidth", {200e3, 56e6});
    add_range(path + "/gains/PGA", receives ? uhd::meta_range_t(0, 76, 1) : uhd::meta_range_t(0, 89.75, 0.25));
    board_->create<Names>(path + "/antenna/options").set(receives ? Names{"TX/RX", "RX2"} : Names{"TX/RX"});
    board_->create<std::string>(path + "/antenna/value").set(receives ? "RX2" : "TX/RX");
    board_->create<uhd::sensor_value_t>(path + "/sensors/lo_locked").set({"LO", true, "locked", "unlocked"});
  }

  void add_range(const std::string& path, const uhd::meta_range_t& range) {
    board_->create<uhd::meta_range_t>(path + "/range").set(range);
    board_->create<double>(path + "/value")
        .set_coercer([range](double value) { return range.clip(value); })
        .set(0);
  }

  std::optional<Bench> own_bench_;
  Core core_;
  std::optional<Core> second_;
  uhd::property_tree::sptr board_;
  int looks_ = 0;
};

UHD_STATIC_BLOCK(register_simulated_usrp) {
  uhd::device::register_device(
      [](const uhd::device_addr_t& hint) {
        const bool ours = hint.get("type", "") == "ebb_simulated" && hint.get("serial", "") != "absent";
        return ours ? uhd::device_addrs_t{hint} : uhd::device_addrs_t{};
      },
      [](const uhd::device_addr_t& arguments) { return std::make_shared<Device>(arguments); },
      uhd::device::USRP);
}

}  // namespace

bool in_simulated_usrp() { return inside; }

Bench::Bench() { newest_bench = this; }
Bench::~Bench() { newest_bench = nullptr; }

}  // namespace ebb::test
