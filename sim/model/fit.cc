#include "sim/model/fit.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace ebb::sim::model {
namespace {

constexpr float kLowestDb = -30;
constexpr float kHighestDb = 45;
constexpr float kLeastSpreadDb = 0.03F;
/// Keeps one stray outcome from widening a curve.
constexpr double kLapse = 1e-3;

struct Outcome {
  float snr_db = 0;
  bool passed = false;
};

/// Steps down after a pass and up after a failure, by less and less.
float find_edge(const Trial& trial) {
  float snr_db = 10;
  for (float step = 4; step > 0.1F; step /= 2) {
    for (int i = 0; i < 8; ++i)
      snr_db = std::clamp(snr_db + (trial(snr_db) ? -step : step), kLowestDb, kHighestDb);
  }
  return snr_db;
}

double log_likelihood(Curve curve, const std::vector<Outcome>& outcomes) {
  double sum = 0;
  for (const Outcome& outcome : outcomes) {
    const double failures = std::clamp(curve.failures(outcome.snr_db), kLapse, 1 - kLapse);
    sum += std::log(outcome.passed ? 1 - failures : failures);
  }
  return sum;
}

/// A pattern search.
Curve refine(Curve best, const std::vector<Outcome>& outcomes) {
  double best_score = log_likelihood(best, outcomes);
  for (float step = 0.5F; step > 0.01F;) {
    const Curve from = best;
    const float move = step * from.spread_db;
    bool moved = false;
    for (const Curve next :
         {Curve{from.half_db + move, from.spread_db}, Curve{from.half_db - move, from.spread_db},
          Curve{from.half_db, std::min(from.spread_db + move, 8.F)},
          Curve{from.half_db, std::max(from.spread_db - move, kLeastSpreadDb)}}) {
      const double score = log_likelihood(next, outcomes);
      if (score <= best_score) continue;
      best = next;
      best_score = score;
      moved = true;
    }
    if (!moved) step /= 2;
  }
  return best;
}

}  // namespace

Curve fit_curve(const Trial& trial, int trials) {
  constexpr int kRounds = 4;
  Curve curve{find_edge(trial), 0.6F};
  std::vector<Outcome> outcomes;
  for (int round = 0; round < kRounds; ++round) {
    // Mostly on the good side, where a link is run. The golden ratio spreads the tries evenly.
    for (int i = 0; i < trials / kRounds; ++i) {
      const auto place = static_cast<float>(std::fmod(0.618034 * static_cast<double>(outcomes.size()), 1));
      const float snr_db = curve.half_db + (3.2F * place - 1) * curve.spread_db;
      outcomes.push_back({snr_db, trial(snr_db)});
    }
    curve = refine(curve, outcomes);
  }
  return curve;
}

}  // namespace ebb::sim::model
