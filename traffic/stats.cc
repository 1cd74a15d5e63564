#include "traffic/stats.h"

#include <algorithm>

namespace ebb::traffic {

SourceStats& SourceStats::operator+=(const SourceStats& other) {
  offered_bytes += other.offered_bytes;
  sent_bytes += other.sent_bytes;
  dropped_bytes += other.dropped_bytes;
  offered_files += other.offered_files;
  return *this;
}

std::optional<double> SinkStats::file_mbps() const {
  if (files == 0) return std::nullopt;
  return file_mbps_sum / static_cast<double>(files);
}

std::optional<double> SinkStats::mean_delay_ms() const {
  if (sdus == 0) return std::nullopt;
  return static_cast<double>(delay_ms_sum) / static_cast<double>(sdus);
}

SinkStats& SinkStats::operator+=(const SinkStats& other) {
  sdus += other.sdus;
  delivered_bytes += other.delivered_bytes;
  duplicate_bytes += other.duplicate_bytes;
  corrupt_sdus += other.corrupt_sdus;
  corrupt_bytes += other.corrupt_bytes;
  missing_bytes += other.missing_bytes;
  files += other.files;
  incomplete_files += other.incomplete_files;
  file_mbps_sum += other.file_mbps_sum;
  delay_ms_sum += other.delay_ms_sum;
  max_delay_ms = std::max(max_delay_ms, other.max_delay_ms);
  return *this;
}

}  // namespace ebb::traffic
