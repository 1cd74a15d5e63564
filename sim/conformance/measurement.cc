#include "sim/conformance/measurement.h"

#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cmath>

namespace ebb::sim::conformance {
namespace {

/// The first, rough pass has this share of the trials.
constexpr int kRoughDivisor = 10;
/// The two SNRs that ours is interpolated between are at most this far apart.
constexpr float kStepDb = 1.2F;

/// Two neighbouring SNRs, of which the higher and all above it meet the limit and the lower does not.
struct Bracket {
  std::optional<Tally> below{};
  std::optional<Tally> above{};

  Bracket(std::vector<Tally> tallies, double limit) {
    std::sort(tallies.begin(), tallies.end(),
              [](const Tally& a, const Tally& b) { return a.snr_db > b.snr_db; });
    for (const Tally& tally : tallies) {
      if (tally.share() > limit) {
        below = tally;
        return;
      }
      above = tally;
    }
  }

  /// On a straight line through the logarithms of the error rates.
  std::optional<float> crossing(double limit) const {
    if (!below || !above) return {};
    const double least = std::max(above->share(), std::min(0.5 / above->chances, limit));
    const double part = std::log(below->share() / limit) / std::log(below->share() / least);
    return below->snr_db + static_cast<float>(part) * (above->snr_db - below->snr_db);
  }

  /// An SNR that would close in on the crossing, or none if it is close enough.
  std::optional<float> next(double limit) const {
    if (!below || !above) return below ? below->snr_db + kStepDb : above.value_or(Tally{}).snr_db - kStepDb;
    if (above->snr_db - below->snr_db < 1.01F * kStepDb) return {};
    const bool nearer_below = crossing(limit) < (above->snr_db + below->snr_db) / 2;
    return nearer_below ? below->snr_db + kStepDb : above->snr_db - kStepDb;
  }
};

float rough_snr_db(const Requirement& requirement, float required, int trials, uint64_t seed) {
  const std::array snrs = {required - 1, required - 3, required - 5, required - 8};
  const Bracket bracket(run_trials(requirement, snrs, trials, seed), requirement.limit);
  return bracket.crossing(requirement.limit).value_or(bracket.below ? snrs.front() : snrs.back());
}

}  // namespace

Measurement measure(const Requirement& requirement, Effort effort) {
  Measurement found{.trials = std::max(kRoughDivisor, static_cast<int>(requirement.trials * effort.trials))};
  const float required = requirement.snr_db.value_or(0);
  const auto run = [&](std::initializer_list<float> snrs_db) {
    return run_trials(requirement, snrs_db, found.trials, effort.seed);
  };
  if (requirement.fault == Fault::false_alarm) {
    found.at_required = run({required}).front();
    found.passed = found.at_required.share() <= requirement.limit;
    return found;
  }

  const float rough = rough_snr_db(requirement, required, found.trials / kRoughDivisor, effort.seed);
  std::vector<Tally> tallies = run({required, rough - kStepDb / 2, rough + kStepDb / 2});
  while (const std::optional<float> next = Bracket(tallies, requirement.limit).next(requirement.limit)) {
    if (std::abs(*next - required) > kSearchRangeDb) break;
    tallies.push_back(run({*next}).front());
  }
  found.at_required = tallies.front();
  found.snr_db = Bracket(tallies, requirement.limit).crossing(requirement.limit);
  if (found.snr_db) found.margin_db = required - *found.snr_db;
  found.passed = found.at_required.share() <= requirement.limit &&
                 found.margin_db.value_or(kSearchRangeDb) >= requirement.wanted_margin_db();
  return found;
}

void measure_all(std::span<const Requirement> requirements, Effort effort, int threads,
                 const std::function<void(int, const Measurement&)>& report) {
  using oneapi::tbb::filter_mode;
  using oneapi::tbb::make_filter;
  using Row = std::pair<int, Measurement>;
  const int count = static_cast<int>(requirements.size());
  int next = 0;
  const auto take = [&](oneapi::tbb::flow_control& flow) {
    if (next == count) flow.stop();
    return next++;
  };
  oneapi::tbb::task_arena(threads > 0 ? threads : oneapi::tbb::task_arena::automatic).execute([&] {
    oneapi::tbb::parallel_pipeline(
        count + 1, make_filter<void, int>(filter_mode::serial_in_order, take) &
                       make_filter<int, Row>(filter_mode::parallel,
                                             [&](int i) { return Row(i, measure(requirements[i], effort)); }) &
                       make_filter<Row, void>(filter_mode::serial_in_order,
                                              [&](const Row& row) { report(row.first, row.second); }));
  });
}

}  // namespace ebb::sim::conformance
