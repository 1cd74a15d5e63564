#pragma once

#include <span>

#include "traffic/sdu.h"
#include "traffic/settings.h"
#include "traffic/stats.h"

namespace ebb::traffic {

/// The receiving end of a flow. SDUs may come in any order. Nothing is sent again above HARQ, so a file that
/// loses a block stays incomplete, and later files do not wait for it.
class Sink {
 public:
  Sink(const Flow& flow, FlowId id);

  /// `now` is the subframe that carried it.
  void deliver(std::span<const uint8_t> sdu, lte::Tti now);
  /// Expects a new stream.
  void reset();

  SinkStats stats() const;

 private:
  struct Range {
    int64_t start = 0;
    int64_t end = 0;
  };
  /// More than HARQ can have open at once; beyond it the oldest is written off.
  static constexpr int kMaxGaps = 64;

  /// Marks these bytes as delivered. False if they already were.
  bool accept(Range bytes);
  bool is_whole(int64_t file) const;

  FlowId id_;
  int file_bytes_;                            ///< 0 for a flow without files.
  int64_t reach_ = 0;                         ///< The end of the furthest SDU.
  lte::Bounded<Range, kMaxGaps + 1> gaps_{};  ///< In order.
  int64_t written_off_ = 0;                   ///< The end of the last gap that is no longer kept.
  int64_t whole_files_ = 0;                   ///< Of this stream.
  SinkStats stats_{};
};

}  // namespace ebb::traffic
