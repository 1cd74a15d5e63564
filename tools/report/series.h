#pragma once

#include <array>
#include <cstdint>
#include <deque>

namespace ebb::report {

/// Which part of a run a timeline shows.
enum class Span { whole, recent };

/// Sums over time, in bounded memory. Bins start a frame wide, and double whenever there would be too many. A
/// recent series stops widening at about a minute in all, and forgets its oldest bins instead.
class Series {
 public:
  using Sums = std::array<double, 8>;
  static constexpr int kBins = 400;
  static constexpr int64_t kFinestMs = 10;

  /// The width of the bins once `ms` have passed.
  static int64_t width_at(Span span, int64_t ms);

  explicit Series(Span span) : span_(span) {}

  /// Spreads `sums` evenly over the milliseconds from `from` up to `to`, which is later.
  void add(int64_t from, int64_t to, const Sums& sums);
  void add(const Series& other);
  /// Of the bins that start from `from` up to `to`.
  Sums sum(int64_t from, int64_t to) const;

 private:
  int64_t end() const { return first_ + std::ssize(bins_); }
  Sums& bin(int64_t index);
  void widen(int64_t width);

  Span span_;
  int64_t width_ = kFinestMs;
  int64_t first_ = 0;  ///< In bins from the start of the run.
  std::deque<Sums> bins_;
};

/// The same sums over both spans.
class Timelines {
 public:
  void add(int64_t from, int64_t to, const Series::Sums& sums) {
    for (Series& series : series_) series.add(from, to, sums);
  }
  void add(const Timelines& other) {
    for (size_t i = 0; i < series_.size(); ++i) series_[i].add(other.series_[i]);
  }
  const Series& operator[](Span span) const { return series_[static_cast<int>(span)]; }

 private:
  std::array<Series, 2> series_{Series(Span::whole), Series(Span::recent)};
};

}  // namespace ebb::report
