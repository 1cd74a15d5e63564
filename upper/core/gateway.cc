#include "upper/core/gateway.h"

#include <stdexcept>
#include <utility>

namespace ebb::core {
namespace {

/// 3 Gb/s of full packets.
constexpr int kPacketsPerSubframe = 256;

// RFC 791 §3.1.
constexpr size_t kIpv4HeaderBytes = 20;
constexpr int kSourceAt = 12;
constexpr int kDestinationAt = 16;

bool is_ipv4(std::span<const uint8_t> packet) {
  return packet.size() >= kIpv4HeaderBytes && packet.size() <= kMaxPacketBytes && packet[0] >> 4 == 4;
}

Address address_at(std::span<const uint8_t> packet, int offset) {
  Address address = 0;
  for (const uint8_t byte : packet.subspan(offset, 4)) address = address << 8 | byte;
  return address;
}

}  // namespace

Gateway::Gateway(const Settings& settings, PacketPort& port, Status& status)
    : port_(port), status_(status), bearers_(settings.subscribers.size()), store_(kMaxHeldInAll) {
  Address next = settings.pool.first_ue();
  const auto take_free_address = [&] {
    while (std::ranges::count(settings.subscribers, std::optional(next), &Subscriber::address) > 0) ++next;
    if (next > settings.pool.last_ue())
      throw std::invalid_argument("core.pool is too small for the subscribers");
    return next++;
  };
  for (size_t i = 0; i < bearers_.size(); ++i) {
    const std::optional<Address>& fixed = settings.subscribers[i].address;
    bearers_[i].address = fixed ? *fixed : take_free_address();
    by_address_.push_back(&bearers_[i]);
  }
  std::ranges::sort(by_address_, {}, &Bearer::address);
  for (int place = 0; place < kMaxHeldInAll; ++place) free_places_.push_back(place);
}

void Gateway::lease(int subscriber) {
  if (!std::exchange(bearers_[subscriber].is_leased, true)) ++status_.addresses_leased;
}

void Gateway::withdraw(int subscriber) {
  if (std::exchange(bearers_[subscriber].is_leased, false)) --status_.addresses_leased;
  route(subscriber, std::nullopt);
  drop_held(subscriber);
}

void Gateway::route(int subscriber, std::optional<Connection> connection) {
  bearers_[subscriber].connection = connection;
  may_release_held_ |= holds_packets(subscriber);
}

void Gateway::drop_held(int subscriber) {
  auto& held = bearers_[subscriber].held;
  for (const int place : held) free_places_.push_back(place);
  status_.dl_dropped += held.size();
  status_.packets_held -= held.size();
  held.clear();
}

void Gateway::send(int subscriber, std::span<const uint8_t> packet) {
  if (!is_ipv4(packet)) {
    ++status_.ul_dropped;
  } else if (address_at(packet, kSourceAt) != address(subscriber)) {
    ++status_.ul_spoofed;
  } else {
    ++(port_.send(packet) ? status_.ul_packets : status_.ul_dropped);
  }
}

void Gateway::start_subframe() { budget_ = kPacketsPerSubframe; }

std::optional<DownlinkPacket> Gateway::poll() {
  if (const std::optional<DownlinkPacket> held = poll_held()) return held;
  while (budget_ > 0) {
    const std::span<const uint8_t> packet = port_.receive();
    if (packet.empty()) break;
    --budget_;
    // The host greets every new device in IPv6, which is not worth counting.
    if (!is_ipv4(packet)) continue;
    Bearer* bearer = leased_bearer(address_at(packet, kDestinationAt));
    if (bearer == nullptr) {
      ++status_.dl_dropped;
    } else if (bearer->connection) {
      ++status_.dl_packets;
      return DownlinkPacket{*bearer->connection, packet};
    } else {
      hold(*bearer, packet);
    }
  }
  return std::nullopt;
}

Gateway::Bearer* Gateway::leased_bearer(Address address) {
  const auto found = std::ranges::lower_bound(by_address_, address, {}, &Bearer::address);
  return found != by_address_.end() && (*found)->address == address && (*found)->is_leased ? *found : nullptr;
}

void Gateway::hold(Bearer& bearer, std::span<const uint8_t> packet) {
  if (bearer.held.full() || free_places_.empty()) {
    ++status_.dl_dropped;
    return;
  }
  store_[bearer.held.push_back(free_places_.back())].assign(packet);
  free_places_.pop_back();
  ++status_.packets_held;
}

std::optional<DownlinkPacket> Gateway::poll_held() {
  if (!may_release_held_) return std::nullopt;
  for (Bearer& bearer : bearers_) {
    if (!bearer.connection || bearer.held.empty()) continue;
    const int place = bearer.held[0];
    bearer.held.erase_if([&](int other) { return other == place; });
    free_places_.push_back(place);
    --status_.packets_held;
    ++status_.dl_packets;
    return DownlinkPacket{*bearer.connection, store_[place].bytes()};
  }
  may_release_held_ = false;
  return std::nullopt;
}

}  // namespace ebb::core
