#include "radio/zmq/peer.h"

#include <fmt/core.h>

#include <algorithm>

namespace ebb::radio {
namespace {

constexpr int kPortsPerAntenna = 2 * kMaxZmqUes;
constexpr int kPortsPerCarrier = kMaxChannels * kPortsPerAntenna;
constexpr int kLastPort = 65535;

}  // namespace

Peer::Peer(void* context, const ZmqSettings& settings, const Stations& stations, int ue)
    : is_enb_(stations[0].ue.has_value()) {
  for (const Station& station : stations) {
    Leg& leg = legs_.emplace_back();
    leg.samples_per_tick = station.cell.sample_rate() / kTicksPerSecond;
    const auto add = [&](bool sends, int offset) {
      const int port = settings.port + kPortsPerCarrier * station.carrier + 2 * ue + offset;
      if (port > kLastPort)
        throw std::invalid_argument(fmt::format("radio.zmq.port is too high: it leads to port {}", port));
      const std::string endpoint = fmt::format("tcp://{}:{}", sends ? settings.bind : settings.peer, port);
      if (sends) {
        leg.outlets.emplace_back(context, endpoint);
      } else {
        leg.inlets.emplace_back(context, endpoint);
      }
    };
    for (int port = 0; port < station.cell.ports; ++port) add(!is_enb_, kPortsPerAntenna * port);
    add(is_enb_, 1);
  }
}

bool Peer::connect(Leg& leg) {
  for (Inlet& inlet : leg.inlets) {
    if (inlet.open()) continue;
    error_ = zmq_errno();
    failed_ = &inlet;
    return false;
  }
  return true;
}

bool Peer::greet() {
  return !is_enb_ || std::all_of(legs_.begin(), legs_.end(), [this](Leg& leg) {
    leg.outlets[0].forget();
    return connect(leg);
  });
}

bool Peer::dropped() const {
  return std::any_of(legs_.begin(), legs_.end(), [](const Leg& leg) {
    return std::any_of(leg.inlets.begin(), leg.inlets.end(),
                       [](const Inlet& inlet) { return inlet.dropped(); });
  });
}

bool Peer::attend(int64_t tick) {
  if (dropped()) {
    present_ = false;
    for (Leg& leg : legs_) {
      for (Inlet& inlet : leg.inlets) inlet.close();
    }
    if (!greet()) return false;
  }
  Inlet& primary = legs_[0].inlets[0];
  bool heard = false;
  for (Leg& leg : legs_) {
    for (Outlet& outlet : leg.outlets) {
      const Outlet::News news = outlet.listen();
      if (is_enb_ || &outlet != &leg.outlets[0]) continue;
      // A UE asks only for the carriers that it has.
      if (news == Outlet::News::new_peer && !connect(leg)) return false;
      if (news == Outlet::News::new_peer && &leg == &legs_[0]) present_ = false;
      heard |= news != Outlet::News::none;
    }
  }
  // Its streams go on from where they stopped, which from now on is the present.
  if (!present_ && primary.socket() != nullptr && (heard || primary.available() > 0)) {
    present_ = true;
    origin_ = tick - primary.taken() / legs_[0].samples_per_tick;
  }
  return true;
}

std::string Peer::failure() const {
  if (failed_ == nullptr) return "";
  return fmt::format("cannot connect to {} (radio.zmq.peer): {}", failed_->endpoint(), zmq_strerror(error_));
}

}  // namespace ebb::radio
