#include <algorithm>
#include <deque>
#include <limits>
#include <vector>

#include "radio/burst_store.h"
#include "radio/channel.h"
#include "radio/drivers.h"
#include "radio/kernels.h"
#include "radio/zmq/peer.h"

namespace ebb::radio {
namespace {

// Receivers estimate noise and divide by it, so there has to be some.
constexpr float kNoiseFloor = 1e-5F;
constexpr int64_t kNanosecondsPerMs = 1'000'000;
// How much lost time the pace makes up for.
constexpr int64_t kSlackNs = 20 * kNanosecondsPerMs;
// A UE outwaits the eNB, which may itself be waiting for another UE.
constexpr int kUePatience = 3;
constexpr int64_t kLongAgo = std::numeric_limits<int64_t>::min() / 64;

/// Our own side of one carrier.
struct Lane {
  explicit Lane(const Station& station)
      : samples_per_tick(station.cell.sample_rate() / kTicksPerSecond),
        noise(kNoiseFloor, derive_seed(station.carrier, station.ue.value_or(-1))),
        wiring({},
               {.sample_rate = station.cell.sample_rate(),
                .tx_antennas = station.ue ? station.cell.ports : 1,
                .rx_antennas = station.rx_channels()},
               0),
        scratch(2 * station.cell.samples_per_subframe()),
        zeros(scratch.size()),
        bursts(station.tx_channels(), length(scratch)) {}

  int samples_per_tick;
  Noise noise;
  Channel wiring;  // From the peer's antennas to ours.
  std::vector<Sample> scratch;
  std::vector<Sample> zeros;
  BurstStore bursts;
  std::atomic<int64_t> transmitted{kLongAgo};  // The end of the last burst.
};

struct EndContext {
  void operator()(void* context) const { zmq_ctx_term(context); }
};

/// All carriers and peers of one end. An end that waits for samples up to some time offers its own up to that
/// time meanwhile, on every carrier. So whichever is behind can go on, and the two never both wait.
class Exchange {
 public:
  Exchange(const ZmqSettings& settings, const Stations& stations)
      : patience_ns_(settings.timeout_ms * kNanosecondsPerMs * (stations[0].ue ? kUePatience : 1)),
        lanes_(stations.begin(), stations.end()),
        context_(zmq_ctx_new()) {
    const Station& station = stations[0];
    const int first = station.ue.value_or(0);
    const int end = station.ue ? first + 1 : settings.ues.value_or(std::max(station.ues, 1));
    if (end > kMaxZmqUes) {
      throw std::invalid_argument("ZeroMQ has ports for the first " + std::to_string(kMaxZmqUes) +
                                  " UEs only (radio.zmq.ues)");
    }
    for (int ue = first; ue < end; ++ue) peers_.emplace_back(context_.get(), settings, stations, ue);
    watched_.reserve(peers_.size() * (lanes_.size() + 2) * kMaxChannels);
  }

  void start() {
    for (Peer& peer : peers_) {
      if (!peer.greet()) throw Error(peer.failure());
    }
  }

  /// Returns how many peers it has left behind, or none if ZeroMQ fails.
  std::optional<int> receive(int index, int64_t time, Buffers channels) {
    Lane& lane = lanes_[index];
    const int64_t tick = floor_divide(time, lane.samples_per_tick);
    const int64_t began = monotonic_ns();
    const int64_t before = now_ == kLongAgo ? tick : now_.load();
    now_ = std::max(before, floor_divide(time + length(channels[0]) - 1, lane.samples_per_tick) + 1);
    due_ns_ =
        std::max(due_ns_, began - kSlackNs) + rescale(now_ - before, kNanosecondsPerSecond, kTicksPerSecond);
    lane.noise.fill(time, channels);

    int left_behind = 0;
    for (bool waiting = true; waiting;) {
      watched_.clear();
      const int64_t left_ns = began + patience_ns_ - monotonic_ns();
      waiting = false;
      for (Peer& peer : peers_) {
        if (!peer.attend(tick)) return {};
        if (!peer.present()) continue;
        for (int i = 0; i < length(lanes_); ++i) serve(peer, i);
        if (gather(peer, index, time, channels)) continue;
        if (left_ns < 0) {
          peer.leave_behind();
          ++left_behind;
        }
        waiting |= peer.present();
      }
      if (waiting) zmq_poll(watched_.data(), length(watched_), left_ns / kNanosecondsPerMs + 1);
    }
    sleep_until_ns(due_ns_);
    return left_behind;
  }

  /// False if it is too late.
  bool transmit(int index, int64_t time, ConstBuffers channels) {
    Lane& lane = lanes_[index];
    if (time < now_ * lane.samples_per_tick) return false;
    for (int done = 0; done < length(channels[0]); done += length(lane.zeros)) {
      const ConstSpans piece = slice(channels, done, std::min(length(lane.zeros), length(channels[0]) - done));
      lane.bursts.write(time + done, length(piece[0]), [&](Buffers burst) { copy(piece, burst); });
    }
    lane.transmitted = time + length(channels[0]);
    return true;
  }

  std::string failure() const {
    std::string failure;
    for (const Peer& peer : peers_) failure += peer.failure();
    return failure;
  }

 private:
  /// Answers the peer's requests on one carrier, with as much as is settled.
  void serve(Peer& peer, int index) {
    Lane& lane = lanes_[index];
    const int64_t settled = std::max(now_ * lane.samples_per_tick, lane.transmitted.load());
    for (int channel = 0; channel < length(peer.leg(index).outlets); ++channel) {
      Outlet& outlet = peer.leg(index).outlets[channel];
      watch(outlet.socket());
      const int64_t from = peer.origin(index) + outlet.sent();
      const int64_t to = std::min(settled, from + length(lane.scratch));
      if (!outlet.wanted() || to <= from) continue;
      const std::span<Sample> reply(lane.scratch.data(), to - from);
      std::fill(reply.begin(), reply.end(), Sample{});
      lane.bursts.read(from, to, [&](int64_t start, ConstBuffers burst) {
        const int64_t first = std::max(from, start);
        const int64_t count = std::min(to, start + length(burst[0])) - first;
        add_samples(&burst[channel][first - start], reply.subspan(first - from, count));
      });
      outlet.send(reply);
    }
  }

  /// Adds what the peer has sent to `channels`, and returns whether that is all there.
  bool gather(Peer& peer, int index, int64_t time, Buffers channels) {
    Lane& lane = lanes_[index];
    std::deque<Inlet>& inlets = peer.leg(index).inlets;
    const int64_t end = time + length(channels[0]);
    for (Inlet& inlet : inlets) {
      for (int64_t next = 0; inlet.socket() != nullptr && (next = peer.origin(index) + inlet.taken()) < end;) {
        const int64_t count =
            std::min({inlet.available(), (next < time ? time : end) - next, std::ssize(lane.scratch)});
        if (count == 0) {
          watch(inlet.socket());
          watch(inlet.monitor());
          return false;
        }
        inlet.take(count, next < time ? nullptr : lane.scratch.data());
        if (next < time) continue;
        ConstSpans ports;
        for (const Inlet& port : inlets)
          ports.push_back(std::span(&port == &inlet ? lane.scratch : lane.zeros).first(count));
        lane.wiring.add(next, ports, time, channels);
      }
    }
    return true;
  }

  void watch(void* socket) { watched_.push_back({socket, 0, ZMQ_POLLIN, 0}); }

  int64_t patience_ns_;
  std::deque<Lane> lanes_;
  std::atomic<int64_t> now_{kLongAgo};  // In ticks: the latest end of any receive().
  int64_t due_ns_ = 0;
  std::unique_ptr<void, EndContext> context_;
  std::deque<Peer> peers_;
  std::vector<zmq_pollitem_t> watched_;
};

class ZmqRadio final : public Radio {
 public:
  ZmqRadio(std::shared_ptr<Exchange> exchange, int lane) : exchange_(std::move(exchange)), lane_(lane) {}

  int64_t start() override {
    if (lane_ == 0) exchange_->start();
    return 0;
  }

  Reception receive(int64_t time, Buffers channels) override {
    if (time < position_) return {count(Fault::overflow), position_};
    position_ = time + length(channels[0]);
    const std::optional<int> left_behind = exchange_->receive(lane_, time, channels);
    for (int i = 0; i < left_behind.value_or(0); ++i) count(Fault::timeout);
    return {left_behind ? Fault::none : Fault::lost, position_};
  }

  Fault transmit(int64_t time, ConstBuffers channels, Burst /*burst*/) override {
    return exchange_->transmit(lane_, time, channels) ? Fault::none : count(Fault::late);
  }

  std::string failure() const override { return exchange_->failure(); }

 private:
  std::shared_ptr<Exchange> exchange_;
  int lane_;
  int64_t position_ = kLongAgo;
};

}  // namespace

Radios open_zmq(const ZmqSettings& settings, const Stations& stations) {
  const auto exchange = std::make_shared<Exchange>(settings, stations);
  Radios radios;
  for (int i = 0; i < length(stations); ++i) radios.push_back(std::make_unique<ZmqRadio>(exchange, i));
  return radios;
}

}  // namespace ebb::radio
