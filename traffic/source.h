#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lte/random.h"
#include "traffic/sdu.h"
#include "traffic/settings.h"
#include "traffic/stats.h"

namespace ebb::traffic {

/// What a full buffer claims to hold, and the most that any queue reports.
inline constexpr int kMaxQueuedBytes = 1 << 20;

/// The bytes of one packet or file.
int unit_bytes(const Flow& flow);

/// The sending end of a flow: its arrivals and its queue.
class Source {
 public:
  Source(const Flow& flow, FlowId id, uint64_t seed);

  /// Queues what has arrived up to `now`. The arrivals do not depend on how often this is called. They begin
  /// with the first call after the start or a reset.
  void advance(lte::Tti now);
  /// With SDU headers.
  int queued_bytes() const;
  /// Writes one SDU that fits, sent at the time of the last advance(), and returns its size; 0 if there is
  /// none. An SDU may span packets but not files.
  int pull(std::span<uint8_t> sdu);
  /// Drops the queue and starts a new stream.
  void reset();

  const SourceStats& stats() const { return stats_; }

 private:
  /// The packets or files of one subframe.
  struct Batch {
    int64_t arrival_ms = 0;
    int64_t bytes = 0;
  };
  /// The queue's bound: a second of packets at the least.
  static constexpr int kMaxBatches = 1024;

  /// Takes the packets or files that arrive before this time off the future, and counts them.
  int64_t draw_units(double until_ms);
  void enqueue(int64_t arrival_ms, int64_t units);
  void dequeue(int64_t bytes);

  Model model_;
  FlowId id_;
  int unit_bytes_;
  double mean_interval_ms_;
  lte::Random random_;

  std::optional<lte::Tti> now_{};
  int64_t clock_ms_ = 0;  ///< Runs on where a UE's count of subframes jumps back.
  double next_arrival_ms_;
  std::vector<Batch> batches_;
  int head_ = 0;
  int queued_batches_ = 0;
  int64_t queued_ = 0;
  int64_t offset_ = 0;
  SourceStats stats_{};
};

}  // namespace ebb::traffic
