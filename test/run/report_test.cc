// What keeps a report bounded. test/tools/report_test.py looks at the pages.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "lte/random.h"
#include "tools/report/monitor.h"

namespace ebb::report {
namespace {

using testing::HasSubstr;

UeEvent ue_with(int rnti, int64_t dl_bits, bool left = false, std::optional<Label> label = {}) {
  return {{.rnti = static_cast<lte::Rnti>(rnti),
           .connected = !left,
           .left = left,
           .dl = {.confirmed_bits = dl_bits}},
          label};
}

double dl_bits_of(const Timelines& timelines) {
  return timelines[Span::whole].sum(0, 1LL << 40)[Roster::kBits];
}

TEST(Series, KeepsTheSumsOfADayAndForgetsAllButTheLastMinuteOfARecentOne) {
  constexpr int64_t kDay = 86'400'000;
  Timelines timelines;
  for (int64_t from = 0, turn = 0; from < kDay; ++turn) {
    const int64_t to = std::min<int64_t>(kDay, from + 1 + lte::mix(1, turn) % 20'000);
    timelines.add(from, to, {static_cast<double>(to - from)});
    from = to;
  }
  const int64_t width = Series::width_at(Span::whole, kDay);
  EXPECT_GT(kDay / width, Series::kBins / 2);
  EXPECT_LE(kDay / width, Series::kBins);
  for (int64_t from = 0; from < kDay; from += width) {
    ASSERT_NEAR(timelines[Span::whole].sum(from, from + width)[0], std::min(width, kDay - from), 1e-3);
  }
  EXPECT_NEAR(timelines[Span::recent].sum(0, kDay)[0], 64'000, 1e-3);
  EXPECT_NEAR(timelines[Span::recent].sum(kDay - 1600, kDay)[0], 1600, 1e-3);
}

TEST(Roster, MergesThoseThatLeftLongestAgoAndLosesNoBit) {
  constexpr int kVisits = 5000;
  Roster roster;
  for (int visit = 0; visit < kVisits; ++visit) {
    roster.add(100 * visit + 10, ue_with(70, visit));
    roster.add(100 * visit + 10, ue_with(100 + visit % 700, 8));
    roster.add(100 * visit + 20, ue_with(100 + visit % 700, 24, true));
    roster.add(100 * visit + 30, ue_with(100 + visit % 700, 24, true));
  }
  EXPECT_EQ(roster.ues().size(), 600);
  EXPECT_EQ(roster.merged(), kVisits + 1 - 600);
  EXPECT_EQ(roster.ues().front().latest.rnti, 70);
  double bits = dl_bits_of(roster.merged_timelines());
  for (const Roster::Ue& ue : roster.ues()) bits += dl_bits_of(ue.timelines);
  EXPECT_NEAR(bits, 24 * kVisits + kVisits - 1, 1e-3);
}

TEST(Roster, KnowsASubscriberAgainAndClosesAConnectionWhoseEndWasDropped) {
  Roster roster;
  const Label label{Label::List::subscribers, 3};
  roster.add(10, ue_with(70, 100, false, label));
  for (int frame = 1; frame <= 300; ++frame) {
    roster.add(10 + 10 * frame, ue_with(71, frame, false, frame > 5 ? std::optional(label) : std::nullopt));
    roster.end_frame();
  }
  ASSERT_EQ(roster.ues().size(), 1);
  EXPECT_NEAR(dl_bits_of(roster.ues().front().timelines), 400, 1e-6);
  EXPECT_THAT(roster.connections(), testing::ElementsAre(testing::Key(71)));
  EXPECT_THAT(UeTable().next(roster), HasSubstr("sub 3    71"));
}

TEST(UeTable, ShowsTheBusiestWithTheirRatesSinceTheLastTable) {
  Roster roster;
  UeTable table;
  EXPECT_EQ(table.next(roster), "");
  for (int ue = 0; ue < 20; ++ue) roster.add(1000, ue_with(100 + ue, 5'000'000));
  table.next(roster);
  for (int ue = 0; ue < 20; ++ue) roster.add(3000, ue_with(100 + ue, 5'000'000 + ue * 1'000'000));
  const std::string text = table.next(roster);
  EXPECT_THAT(text, testing::ContainsRegex("- +104 +0 +1 +2.00 .*119 +0 +1 +9.50 .*and 4 that carried less"));
  EXPECT_THAT(text, testing::Not(HasSubstr("103")));
}

TEST(Monitor, CountsWhatItWasTooSlowToTake) {
  Monitor monitor({.cells = {lte::Cell{}}}, Detail::everything);
  std::vector<mac::Plan> plans(1);
  for (int tti = 0; tti < 40'000; ++tti) {
    plans[0].downlink.tti = lte::Tti(tti);
    monitor.collector().planned(plans);
  }
  monitor.absorb();
  EXPECT_THAT(monitor.metrics(), HasSubstr("\nebb_report_dropped_events_total 7232\n"));
}

}  // namespace
}  // namespace ebb::report
