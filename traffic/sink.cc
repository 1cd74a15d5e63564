#include "traffic/sink.h"

#include <algorithm>
#include <utility>

#include "traffic/source.h"

namespace ebb::traffic {
namespace {

/// In real time, a receiver's idea of the subframe can lag by a few.
constexpr int kClockSlackMs = 16;

int transit_ms(const SduHeader& header, lte::Tti now) {
  const int late = lte::modulo(now.count() - header.sent_in_cycle + kClockSlackMs, lte::kSubframesPerCycle);
  return std::max(0, late - kClockSlackMs) + 1;  // The subframe itself takes a millisecond.
}

}  // namespace

Sink::Sink(const Flow& flow, FlowId id)
    : id_(id), file_bytes_(flow.model == Model::files ? unit_bytes(flow) : 0) {}

void Sink::deliver(std::span<const uint8_t> sdu, lte::Tti now) {
  const std::optional<SduHeader> header = read_sdu(id_, sdu);
  if (!header) {
    ++stats_.corrupt_sdus;
    stats_.corrupt_bytes += std::ssize(sdu);
    return;
  }
  const int64_t bytes = std::ssize(sdu) - kSduHeaderBytes;
  const int64_t start = reach_ + static_cast<int32_t>(header->offset - static_cast<uint32_t>(reach_));
  if (!accept({start, start + bytes})) {
    stats_.duplicate_bytes += bytes;
    return;
  }

  const int delay_ms = header->age_ms + transit_ms(*header, now);
  ++stats_.sdus;
  stats_.delivered_bytes += bytes;
  stats_.delay_ms_sum += delay_ms;
  stats_.max_delay_ms = std::max(stats_.max_delay_ms, delay_ms);
  if (file_bytes_ > 0 && is_whole(start / file_bytes_)) {
    ++whole_files_;
    ++stats_.files;
    stats_.file_mbps_sum += 8.0 * file_bytes_ / (1000.0 * delay_ms);
  }
}

bool Sink::accept(Range bytes) {
  if (bytes.start >= reach_) {
    stats_.missing_bytes += bytes.start - reach_;
    gaps_.push_back({reach_, bytes.start});
    reach_ = bytes.end;
  } else {
    const auto holds_them = [&](const Range& gap) { return gap.start <= bytes.start && bytes.end <= gap.end; };
    Range* const gap = std::find_if(gaps_.begin(), gaps_.end(), holds_them);
    if (gap == gaps_.end()) return false;
    stats_.missing_bytes -= bytes.end - bytes.start;
    gaps_.push_back({bytes.end, std::exchange(gap->end, bytes.start)});
    std::rotate(gap + 1, gaps_.end() - 1, gaps_.end());
  }
  gaps_.erase_if([](const Range& gap) { return gap.start == gap.end; });
  if (gaps_.size() > kMaxGaps) {
    written_off_ = gaps_[0].end;
    gaps_.erase_if([&](const Range& gap) { return gap.end <= written_off_; });
  }
  return true;
}

bool Sink::is_whole(int64_t file) const {
  const Range bytes{file * file_bytes_, (file + 1) * file_bytes_};
  const auto overlaps = [&](const Range& gap) { return gap.start < bytes.end && bytes.start < gap.end; };
  return bytes.end <= reach_ && bytes.start >= written_off_ &&
         std::none_of(gaps_.begin(), gaps_.end(), overlaps);
}

void Sink::reset() {
  stats_ = stats();
  if (file_bytes_ > 0 && reach_ % file_bytes_ != 0) ++stats_.incomplete_files;
  reach_ = 0;
  gaps_.clear();
  written_off_ = 0;
  whole_files_ = 0;
}

SinkStats Sink::stats() const {
  SinkStats stats = stats_;
  if (file_bytes_ > 0) stats.incomplete_files += reach_ / file_bytes_ - whole_files_;
  return stats;
}

}  // namespace ebb::traffic
