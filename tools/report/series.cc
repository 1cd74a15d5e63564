#include "tools/report/series.h"

#include <algorithm>
#include <utility>

namespace ebb::report {
namespace {

constexpr int64_t kWidestRecentMs = 160;

void add_share(Series::Sums& total, const Series::Sums& part, double share = 1) {
  for (size_t i = 0; i < total.size(); ++i) total[i] += share * part[i];
}

}  // namespace

int64_t Series::width_at(Span span, int64_t ms) {
  int64_t width = kFinestMs;
  while (ms > width * kBins && (span == Span::whole || width < kWidestRecentMs)) width *= 2;
  return width;
}

void Series::add(int64_t from, int64_t to, const Sums& sums) {
  widen(width_at(span_, to));
  const int64_t last = (to - 1) / width_;
  const int64_t oldest = std::max(last + 1, end()) - kBins;
  for (; !bins_.empty() && first_ < oldest; ++first_) bins_.pop_front();
  for (int64_t index = std::max(from / width_, oldest); index <= last; ++index) {
    const int64_t overlap = std::min(to, (index + 1) * width_) - std::max(from, index * width_);
    add_share(bin(index), sums, static_cast<double>(overlap) / static_cast<double>(to - from));
  }
}

void Series::add(const Series& other) {
  widen(other.width_);
  for (int64_t index = other.first_; index < other.end(); ++index) {
    add(index * other.width_, (index + 1) * other.width_, other.bins_[index - other.first_]);
  }
}

Series::Sums Series::sum(int64_t from, int64_t to) const {
  Sums total{};
  for (int64_t index = std::max(first_, (from + width_ - 1) / width_); index < end() && index * width_ < to;
       ++index) {
    add_share(total, bins_[index - first_]);
  }
  return total;
}

Series::Sums& Series::bin(int64_t index) {
  if (bins_.empty()) first_ = index;
  for (; index < first_; --first_) bins_.emplace_front();
  while (index >= end()) bins_.emplace_back();
  return bins_[index - first_];
}

void Series::widen(int64_t width) {
  if (width <= width_) return;
  const int64_t factor = width / std::exchange(width_, width);
  int64_t index = first_;
  for (const Sums& narrow : std::exchange(bins_, {})) add_share(bin(index++ / factor), narrow);
}

}  // namespace ebb::report
