#pragma once

#include <span>
#include <vector>

#include "traffic/sink.h"
#include "traffic/source.h"

namespace ebb::traffic {

/// One end of all of a UE's flows: in the UE itself, or in the eNB on its behalf. It allocates only when built.
class Endpoint {
 public:
  /// `sends` is the uplink in a UE. `ue` is the index in the file's list, and must agree between the ends;
  /// `seed` need not.
  Endpoint(const Settings& settings, Direction sends, int ue, uint64_t seed);

  /// Queues what has arrived up to `now`, the subframe that is being filled. Nothing arrives before the first
  /// call, or between a reset() and the next call.
  void advance(lte::Tti now);
  /// How many bytes of SDUs it would take to empty this queue; 0 for a channel without traffic.
  int queued_bytes(int lcid) const;
  bool has_data() const;
  /// Writes one SDU that fits, and returns its size; 0 if there is none, or no more room than kSduHeaderBytes.
  /// An SDU ends with its file, so call again while there is room.
  int pull(int lcid, std::span<uint8_t> sdu);
  /// `now` is the subframe that carried it. An SDU of a channel that the UE lacks counts as corrupt.
  void deliver(int lcid, std::span<const uint8_t> sdu, lte::Tti now);
  /// Each end calls this when a connection is over: the queues are dropped, and the streams start anew.
  void reset();

  /// Over all connections, and all channels or one.
  Stats stats() const;
  Stats stats(int lcid) const;

 private:
  struct Link {
    int lcid = 0;
    Source source;
    Sink sink;
  };

  std::vector<Link> links_;
  SinkStats strays_{};
};

}  // namespace ebb::traffic
