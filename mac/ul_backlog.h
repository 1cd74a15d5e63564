#pragma once

#include <algorithm>
#include <array>

#include "lte/ue_config.h"
#include "mac/pdu/control.h"

namespace ebb::mac {

/// Estimates a UE's uplink queues: its last buffer status report, less what has been granted since.
class UlBacklog {
 public:
  /// Counts a new block. Returns the mark to give on_report() for a report in that block.
  int64_t on_grant(int bytes, lte::Tti pusch_tti) {
    constexpr int kHeaderBytes = 3;
    requested_ = cut_short_ = false;
    last_pusch_ = std::max(last_pusch_, pusch_tti);
    return granted_ += std::max(bytes - kHeaderBytes, 1);
  }
  /// For a block that the UE never sent.
  void refund(int64_t mark, int bytes) {
    if (mark > reported_mark_) reported_mark_ = std::min(reported_mark_ + bytes, granted_);
  }
  void on_request() { requested_ = true; }
  /// One that was sent in `tti` may have crossed the grant that answers it.
  void on_request(lte::Tti tti) { requested_ = requested_ || tti >= last_pusch_; }
  /// A block had no room for a report. Data that joins a queue triggers none, so there may be more than the
  /// last one told of.
  void on_full_block(int64_t mark) { cut_short_ = mark == granted_; }

  void on_report(const pdu::BufferStatus& status, int64_t mark) {
    if (mark < reported_mark_) return;  // HARQ has let a newer one overtake it.
    for (int group = 0; group < lte::kLogicalChannelGroups; ++group) {
      reported_[group] = status[group].value_or(reported_[group]);
    }
    reported_mark_ = mark;
  }

  /// Whether a scheduling request is unanswered.
  bool is_requested() const { return requested_; }
  /// Of the groups in `groups`, a bit each, supposing that grants served those first.
  int bytes(unsigned groups = ~0U) const {
    int64_t total = reported_mark_ - granted_;
    for (int group = 0; group < lte::kLogicalChannelGroups; ++group) {
      total += (groups >> group & 1) != 0 ? reported_[group] : 0;
    }
    return static_cast<int>(std::max<int64_t>(total, cut_short_ ? kProbeBytes : 0));
  }

 private:
  static constexpr int kProbeBytes = 32;

  std::array<int, lte::kLogicalChannelGroups> reported_{};
  int64_t granted_ = 0;
  int64_t reported_mark_ = 0;
  lte::Tti last_pusch_{};
  bool requested_ = false;
  bool cut_short_ = false;
};

}  // namespace ebb::mac
