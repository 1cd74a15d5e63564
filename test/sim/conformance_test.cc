#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "sim/conformance/measurement.h"

namespace ebb::sim::conformance {
namespace {

Requirement named(const std::string& name) {
  const auto rows = requirements();
  const auto row = std::find_if(rows.begin(), rows.end(), [&](const Requirement& r) { return r.name == name; });
  if (row == rows.end()) throw std::invalid_argument("no row " + name);
  return *row;
}

TEST(Conformance, NamesAreUnique) {
  std::set<std::string> names;
  for (const Requirement& row : requirements()) EXPECT_TRUE(names.insert(row.name).second) << row.name;
}

// One row of each kind. `ebb conformance` has them all.
TEST(SlowConformance, HoldsWithTheWantedMargin) {
  for (const auto& [name, trials] : {std::pair{"8.2.1 PUSCH 30% A3-1 ETU300 10 MHz", 600},
                                     {"8.2.1 PUSCH 70% A4-6 EVA70 10 MHz", 150},
                                     {"8.2.1 PUSCH 70% A5-7 EPA5 20 MHz", 200},
                                     {"8.2.1 PUSCH 70% A4-2 ETU70 extended CP 10 MHz", 300},
                                     {"8.2.4 PUSCH missed ACK A4-6 ETU70 10 MHz", 500},
                                     {"8.2.4 PUSCH false ACK A3-1 EVA5 10 MHz", 300},
                                     {"8.3.1 PUCCH 1b selection DTX to ACK 10 MHz", 1000},
                                     {"8.3.2 PUCCH 1a missed ACK EPA5 10 MHz", 1500},
                                     {"8.3.4 PUCCH 1a multi-user missed ACK ETU70 10 MHz", 600},
                                     {"8.3.5 PUCCH 1b selection missed ACK EPA5 10 MHz", 1000},
                                     {"8.3.6 PUCCH 3 (16 bits) missed ACK EPA5 10 MHz", 1000},
                                     {"8.3.8 PUCCH 2 missed CQI EVA5 10 MHz", 1000},
                                     {"8.4.1 PRACH format 0 false alarm 10 MHz", 2000},
                                     {"8.4.2 PRACH format 2 missed AWGN 10 MHz", 300},
                                     {"8.4.2 PRACH format 4 missed ETU70 10 MHz", 600}}) {
    const Requirement row = named(name);
    const float snr_db = row.snr_db.value_or(0) - row.wanted_margin_db();
    const Tally tally = run_trials(row, {&snr_db, 1}, trials, 1).front();
    EXPECT_GE(tally.chances, trials) << name;
    EXPECT_LE(tally.share(), row.limit) << name;
  }
}

TEST(SlowConformance, FindsTheSameSnrFromAboveAndBelowAndFailsWhatIsOutOfReach) {
  Requirement row = named("8.4.2 PRACH format 4 missed AWGN 10 MHz");
  row.limit = 0.2;
  const Measurement easy = measure(row, {.trials = 0.05});
  row.snr_db = -15;
  const Measurement hard = measure(row, {.trials = 0.05});
  EXPECT_TRUE(easy.passed);
  EXPECT_FALSE(hard.passed);
  EXPECT_LT(hard.margin_db.value_or(0), -3);
  EXPECT_NEAR(hard.snr_db.value_or(1), easy.snr_db.value_or(0), 0.3);
}

TEST(SlowConformance, FailsAPuschRowThatLacksItsMargin) {
  Requirement row = named("8.2.1 PUSCH 70% A3-1 EVA5 10 MHz");
  row.snr_db = measure(row, {.trials = 0.04}).snr_db.value_or(0) + 1;
  const Measurement found = measure(row, {.trials = 0.04});
  EXPECT_LE(found.at_required.share(), row.limit);
  EXPECT_FALSE(found.passed);
}

}  // namespace
}  // namespace ebb::sim::conformance
