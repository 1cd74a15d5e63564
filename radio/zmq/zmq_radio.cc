#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <limits>
#include <vector>

#include "radio/burst_store.h"
#include "radio/channel.h"
#include "radio/drivers.h"
#include "radio/kernels.h"
#include "radio/zmq/streams.h"

namespace ebb::radio {
namespace {

// Receivers estimate noise and divide by it, so there has to be some.
constexpr float kNoiseFloor = 1e-5F;
constexpr int kPortsPerAntenna = 100;
constexpr int64_t kNanosecondsPerMs = 1'000'000;
// How much lost time the pace makes up for.
constexpr int64_t kSlackNs = 20 * kNanosecondsPerMs;
// A UE outwaits the eNB, which may itself be waiting for another UE.
constexpr int kUePatience = 3;

/// The streams between the eNB and one UE. Sample i of each is on the air at the same moment.
struct Peer {
  std::deque<Outlet> outlets;
  std::deque<Inlet> inlets;
  bool present = false;  // It is waited for.
  int64_t origin = 0;    // Our time of its sample 0.
};

struct EndContext {
  void operator()(void* context) const { zmq_ctx_term(context); }
};

// An end that waits for samples up to some time has first offered its own up to that time. So whichever is
// behind can go on, and the two never wait for each other at once.
class ZmqRadio final : public Radio {
 public:
  ZmqRadio(const ZmqSettings& settings, const Station& station)
      : is_ue_(station.ue.has_value()),
        rate_(station.cell.sample_rate()),
        patience_ns_(settings.timeout_ms * kNanosecondsPerMs * (is_ue_ ? kUePatience : 1)),
        noise_(kNoiseFloor, station.ue.value_or(-1)),
        wiring_({},
                {.sample_rate = rate_,
                 .tx_antennas = is_ue_ ? station.cell.ports : 1,
                 .rx_antennas = station.rx_channels()},
                0),
        bursts_(station.tx_channels(), 2 * station.cell.samples_per_subframe()),
        scratch_(2 * station.cell.samples_per_subframe()),
        zeros_(scratch_.size()),
        context_(zmq_ctx_new()) {
    const int first = station.ue.value_or(0);
    const int end = is_ue_ ? first + 1 : settings.ues.value_or(std::max(station.ues, 1));
    if (end > kMaxZmqUes) {
      throw std::invalid_argument(
          fmt::format("ZeroMQ has ports for {} UEs; set radio.zmq.ues, and use a lower --index", kMaxZmqUes));
    }
    for (int ue = first; ue < end; ++ue) {
      Peer& peer = peers_.emplace_back();
      const auto add = [&](bool sends, int port) {
        const std::string endpoint = fmt::format("tcp://{}:{}", sends ? settings.bind : settings.peer, port);
        if (sends) {
          peer.outlets.emplace_back(context_.get(), endpoint);
        } else {
          peer.inlets.emplace_back(context_.get(), endpoint);
        }
      };
      for (int p = 0; p < station.cell.ports; ++p) add(!is_ue_, settings.port + 2 * ue + kPortsPerAntenna * p);
      add(is_ue_, settings.port + 2 * ue + 1);
    }
    watched_.reserve(peers_.size() * 3 * kMaxChannels);
  }

  int64_t start() override {
    // The UE speaks first. The eNB connects only to a UE that it has heard from.
    if (is_ue_ && !connect(peers_[0])) throw Error(failure());
    return 0;
  }

  Reception receive(int64_t time, Buffers channels) override {
    if (time < position_) return {count(Fault::overflow), position_};
    const int64_t end = time + length(channels[0]);
    const int64_t passed = due_ns_ == 0 ? end - time : end - position_;
    position_ = end;
    noise_.fill(time, channels);
    const int64_t began = monotonic_ns();
    due_ns_ = std::max(due_ns_, began - kSlackNs) + rescale(passed, kNanosecondsPerSecond, rate_);
    for (;;) {
      watched_.clear();
      const bool out_of_patience = monotonic_ns() - began > patience_ns_;
      bool waiting = false;
      for (Peer& peer : peers_) {
        if (!attend(peer, time)) return {Fault::lost, end};
        const bool complete = !peer.present || exchange(peer, time, channels);
        if (!complete && out_of_patience) {
          peer.present = false;
          count(Fault::timeout);
        }
        waiting |= !complete && peer.present;
      }
      if (!waiting) break;
      const int64_t left_ms = (began + patience_ns_ - monotonic_ns()) / kNanosecondsPerMs;
      zmq_poll(watched_.data(), length(watched_), std::max<int64_t>(left_ms, 0) + 1);
    }
    sleep_until_ns(due_ns_);
    return {Fault::none, end};
  }

  Fault transmit(int64_t time, ConstBuffers channels, Burst /*burst*/) override {
    if (time < position_) return count(Fault::late);
    for (int done = 0; done < length(channels[0]); done += length(zeros_)) {
      const ConstSpans piece = slice(channels, done, std::min(length(zeros_), length(channels[0]) - done));
      bursts_.write(time + done, length(piece[0]), [&](Buffers burst) { copy(piece, burst); });
    }
    transmitted_ = time + length(channels[0]);
    return Fault::none;
  }

  std::string failure() const override {
    if (failed_ == nullptr) return "";
    return fmt::format("cannot connect to {} (radio.zmq.peer): {}", failed_->endpoint(), zmq_strerror(error_));
  }

 private:
  bool connect(Peer& peer) {
    for (Inlet& inlet : peer.inlets) {
      if (inlet.open()) continue;
      error_ = zmq_errno();
      failed_ = &inlet;
      return false;
    }
    return true;
  }

  /// Notices a peer that goes, comes, or wakes up. False if ZeroMQ fails.
  bool attend(Peer& peer, int64_t time) {
    if (std::any_of(peer.inlets.begin(), peer.inlets.end(),
                    [](const Inlet& inlet) { return inlet.dropped(); })) {
      peer.present = false;
      for (Inlet& inlet : peer.inlets) inlet.close();
      if (is_ue_) {
        peer.outlets[0].forget();
        if (!connect(peer)) return false;
      }
    }
    bool heard = false;
    for (Outlet& outlet : peer.outlets) {
      const Outlet::News news = outlet.listen();
      if (is_ue_ || &outlet != &peer.outlets[0]) continue;
      if (news == Outlet::News::new_peer) {
        peer.present = false;
        if (!connect(peer)) return false;
      }
      heard = news != Outlet::News::none && peer.inlets[0].socket() != nullptr;
    }
    // Its streams go on from where they stopped, which from now on is the present.
    if (!peer.present && (heard || peer.inlets[0].available() > 0)) {
      peer.present = true;
      peer.origin = time - peer.inlets[0].taken();
    }
    return true;
  }

  /// Answers the peer's requests and adds what it has sent to `channels`. Returns whether that is all there;
  /// what is worth waiting on is put in watched_.
  bool exchange(Peer& peer, int64_t time, Buffers channels) {
    for (int i = 0; i < length(peer.outlets); ++i) {
      if (peer.outlets[i].wanted()) serve(peer.outlets[i], peer.origin, i);
      watch(peer.outlets[i].socket());
    }
    bool complete = true;
    for (int i = 0; i < length(peer.inlets); ++i) {
      if (gather(peer, i, time, channels)) continue;
      complete = false;
      watch(peer.inlets[i].socket());
      watch(peer.inlets[i].monitor());
    }
    return complete;
  }

  void serve(Outlet& outlet, int64_t origin, int channel) {
    const int64_t from = origin + outlet.sent();
    const int64_t to = std::min(std::max(position_.load(), transmitted_.load()), from + length(scratch_));
    if (to <= from) return;
    const std::span<Sample> reply(scratch_.data(), to - from);
    std::fill(reply.begin(), reply.end(), Sample{});
    bursts_.read(from, to, [&](int64_t start, ConstBuffers burst) {
      const int64_t first = std::max(from, start);
      const int64_t count = std::min(to, start + length(burst[0])) - first;
      add_samples(&burst[channel][first - start], reply.subspan(first - from, count));
    });
    outlet.send(reply);
  }

  bool gather(Peer& peer, int stream, int64_t time, Buffers channels) {
    Inlet& inlet = peer.inlets[stream];
    const int64_t end = time + length(channels[0]);
    for (int64_t next = 0; (next = peer.origin + inlet.taken()) < end;) {
      const int64_t count =
          std::min({inlet.available(), (next < time ? time : end) - next, std::ssize(scratch_)});
      if (count == 0) return false;
      inlet.take(count, next < time ? nullptr : scratch_.data());
      if (next < time) continue;
      ConstSpans ports;
      for (int i = 0; i < length(peer.inlets); ++i)
        ports.push_back(std::span(i == stream ? scratch_ : zeros_).first(count));
      wiring_.add(next, ports, time, channels);
    }
    return true;
  }

  void watch(void* socket) { watched_.push_back({socket, 0, ZMQ_POLLIN, 0}); }

  bool is_ue_;
  int rate_;
  int64_t patience_ns_;
  Noise noise_;
  Channel wiring_;  // From the peer's antennas to ours.
  BurstStore bursts_;
  std::vector<Sample> scratch_;
  std::vector<Sample> zeros_;
  std::atomic<int64_t> position_{std::numeric_limits<int64_t>::min()};  // The end of the last receive(),
  std::atomic<int64_t> transmitted_{position_.load()};                  // and of the last transmit().
  int64_t due_ns_ = 0;
  std::unique_ptr<void, EndContext> context_;
  std::deque<Peer> peers_;
  std::vector<zmq_pollitem_t> watched_;
  const Inlet* failed_ = nullptr;
  int error_ = 0;
};

}  // namespace

std::unique_ptr<Radio> open_zmq(const ZmqSettings& settings, const Station& station) {
  return std::make_unique<ZmqRadio>(settings, station);
}

}  // namespace ebb::radio
