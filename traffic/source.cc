#include "traffic/source.h"

#include <algorithm>
#include <cmath>

namespace ebb::traffic {
namespace {

bool has_arrivals(Model model) { return model == Model::packets || model == Model::files; }

double mean_interval_ms(const Flow& flow) {
  return flow.model == Model::files ? 1000 / flow.files_per_s : flow.packet_bytes * 8 / (1000 * flow.mbps);
}

}  // namespace

int unit_bytes(const Flow& flow) {
  return flow.model == Model::files ? static_cast<int>(std::max(1.0, std::round(1000 * flow.file_kb)))
                                    : flow.packet_bytes;
}

Source::Source(const Flow& flow, FlowId id, uint64_t seed)
    : model_(flow.model),
      id_(id),
      unit_bytes_(unit_bytes(flow)),
      mean_interval_ms_(mean_interval_ms(flow)),
      random_(lte::mix(seed, id.key())),
      // Packets start at a random phase, so that UEs do not send in step.
      next_arrival_ms_(model_ == Model::files ? random_.exponential(mean_interval_ms_)
                                              : random_.uniform() * mean_interval_ms_),
      batches_(has_arrivals(model_) ? kMaxBatches : 0) {}

void Source::advance(lte::Tti now) {
  clock_ms_ += now_ ? std::max<int64_t>(0, now - *now_) : 1;
  now_ = now;
  if (!has_arrivals(model_)) return;
  while (next_arrival_ms_ < static_cast<double>(clock_ms_)) {
    const double subframe_end = std::floor(next_arrival_ms_) + 1;
    enqueue(static_cast<int64_t>(subframe_end), draw_units(subframe_end));
  }
}

int64_t Source::draw_units(double until_ms) {
  if (model_ == Model::packets) {
    const double packets = std::ceil((until_ms - next_arrival_ms_) / mean_interval_ms_);
    next_arrival_ms_ = std::max(until_ms, next_arrival_ms_ + packets * mean_interval_ms_);
    return static_cast<int64_t>(packets);
  }
  int64_t files = 0;
  for (; next_arrival_ms_ < until_ms; ++files) next_arrival_ms_ += random_.exponential(mean_interval_ms_);
  stats_.offered_files += files;
  return files;
}

void Source::enqueue(int64_t arrival_ms, int64_t units) {
  const int64_t bytes = units * unit_bytes_;
  stats_.offered_bytes += bytes;
  if (queued_batches_ == kMaxBatches) {
    stats_.dropped_bytes += bytes;
    return;
  }
  batches_[(head_ + queued_batches_++) % kMaxBatches] = {arrival_ms, bytes};
  queued_ += bytes;
}

void Source::dequeue(int64_t bytes) {
  queued_ -= bytes;
  while (bytes > 0) {
    Batch& first = batches_[head_];
    const int64_t taken = std::min(bytes, first.bytes);
    bytes -= taken;
    first.bytes -= taken;
    if (first.bytes > 0) break;
    head_ = (head_ + 1) % kMaxBatches;
    --queued_batches_;
  }
}

int Source::queued_bytes() const {
  if (model_ == Model::full) return kMaxQueuedBytes;
  if (queued_ == 0) return 0;
  const int64_t sdus = model_ == Model::files ? (queued_ + unit_bytes_ - 1) / unit_bytes_ : 1;
  return static_cast<int>(std::min<int64_t>(kMaxQueuedBytes, queued_ + sdus * kSduHeaderBytes));
}

int Source::pull(std::span<uint8_t> sdu) {
  int64_t bytes = std::ssize(sdu) - kSduHeaderBytes;
  if (model_ != Model::full) bytes = std::min(bytes, queued_);
  if (model_ == Model::files) bytes = std::min(bytes, unit_bytes_ - offset_ % unit_bytes_);
  if (bytes <= 0 || !now_) return 0;

  SduHeader header{.offset = static_cast<uint32_t>(offset_), .sent_in_cycle = now_->in_cycle()};
  if (model_ == Model::full) {
    stats_.offered_bytes += bytes;
  } else {
    header.age_ms = static_cast<int>(std::min<int64_t>(kMaxAgeMs, clock_ms_ - batches_[head_].arrival_ms));
    dequeue(bytes);
  }
  offset_ += bytes;
  stats_.sent_bytes += bytes;
  const int size = kSduHeaderBytes + static_cast<int>(bytes);
  write_sdu(id_, header, sdu.first(size));
  return size;
}

void Source::reset() {
  stats_.dropped_bytes += queued_;
  queued_ = 0;
  queued_batches_ = 0;
  offset_ = 0;
  now_.reset();
}

}  // namespace ebb::traffic
