#include "traffic/endpoint.h"

#include <algorithm>

namespace ebb::traffic {

Endpoint::Endpoint(const Settings& settings, Direction sends, int ue, uint64_t seed) {
  const bool downlink = sends == Direction::downlink;
  const Direction receives = downlink ? Direction::uplink : Direction::downlink;
  links_.reserve(settings.channels.size());
  for (const Channel& channel : settings.channels) {
    links_.push_back({channel.lcid, Source(downlink ? channel.dl : channel.ul, {ue, channel.lcid, sends}, seed),
                      Sink(downlink ? channel.ul : channel.dl, {ue, channel.lcid, receives})});
  }
}

void Endpoint::advance(lte::Tti now) {
  for (Link& link : links_) link.source.advance(now);
}

int Endpoint::queued_bytes(int lcid) const {
  for (const Link& link : links_) {
    if (link.lcid == lcid) return link.source.queued_bytes();
  }
  return 0;
}

bool Endpoint::has_data() const {
  return std::any_of(links_.begin(), links_.end(),
                     [](const Link& link) { return link.source.queued_bytes() > 0; });
}

int Endpoint::pull(int lcid, std::span<uint8_t> sdu) {
  for (Link& link : links_) {
    if (link.lcid == lcid) return link.source.pull(sdu);
  }
  return 0;
}

void Endpoint::deliver(int lcid, std::span<const uint8_t> sdu, lte::Tti now) {
  for (Link& link : links_) {
    if (link.lcid == lcid) return link.sink.deliver(sdu, now);
  }
  ++strays_.corrupt_sdus;
  strays_.corrupt_bytes += std::ssize(sdu);
}

void Endpoint::reset() {
  for (Link& link : links_) {
    link.source.reset();
    link.sink.reset();
  }
}

Stats Endpoint::stats() const {
  Stats total{.received = strays_};
  for (const Link& link : links_) {
    total.sent += link.source.stats();
    total.received += link.sink.stats();
  }
  return total;
}

Stats Endpoint::stats(int lcid) const {
  for (const Link& link : links_) {
    if (link.lcid == lcid) return {link.source.stats(), link.sink.stats()};
  }
  return {};
}

}  // namespace ebb::traffic
