#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <vector>

#include "traffic/endpoint.h"
#include "traffic/messages.h"

namespace ebb::traffic {
namespace {

using lte::Tti;
using Bytes = std::vector<uint8_t>;

constexpr FlowId kId{.ue = 5, .lcid = 3};
constexpr Flow kFull{.model = Model::full};
constexpr Flow kFiles{.model = Model::files, .files_per_s = 10, .file_kb = 1};

Bytes pull(Source& source, int room) {
  Bytes sdu(room);
  sdu.resize(source.pull(sdu));
  return sdu;
}

// Returns the subframe in which the queue first holds something.
Tti wait_for_data(Source& source, Tti now) {
  for (source.advance(now); source.queued_bytes() == 0; source.advance(now)) ++now;
  return now;
}

TEST(Sdu, AnyChangeIsSeen) {
  Bytes sdu(kSduHeaderBytes + 21);
  write_sdu(kId, {.offset = 0xFFFFFFF0, .sent_in_cycle = 10239, .age_ms = kMaxAgeMs}, sdu);
  const SduHeader header = read_sdu(kId, sdu).value();
  EXPECT_EQ(std::tuple(header.offset, header.sent_in_cycle, header.age_ms),
            std::tuple(0xFFFFFFF0, 10239, kMaxAgeMs));
  for (size_t bit = 0; bit < 8 * sdu.size(); ++bit) {
    Bytes changed = sdu;
    changed[bit / 8] ^= 1 << bit % 8;
    EXPECT_FALSE(read_sdu(kId, changed)) << bit;
  }
  EXPECT_FALSE(read_sdu(kId, std::span(sdu).first(sdu.size() - 1)));
  EXPECT_FALSE(read_sdu({.ue = 6, .lcid = 3}, sdu));
  EXPECT_FALSE(read_sdu({.ue = 5, .lcid = 3, .direction = Direction::uplink}, sdu));
}

TEST(Source, PacketsKeepTheirRateAndTheQueueItsBound) {
  Source source({.model = Model::packets, .mbps = 4, .packet_bytes = 120}, kId, 1);
  for (int tti = 0; tti < 3000; ++tti) source.advance(Tti(tti));
  const SourceStats stats = source.stats();
  EXPECT_NEAR(stats.offered_bytes, 3 * 500'000, 120);
  EXPECT_EQ(stats.offered_bytes - stats.dropped_bytes, source.queued_bytes() - kSduHeaderBytes);
  EXPECT_NEAR(source.queued_bytes(), 1024 * 500, 130);
}

TEST(Source, FilesArePoissonAndSeeded) {
  const auto files_by_second = [](uint64_t seed, int step) {
    Source source(kFiles, kId, seed);
    std::vector<int64_t> counts;
    int64_t before = 0;
    for (int tti = 0; tti <= 1'000'000; tti += step) {
      source.advance(Tti(tti));
      if (tti > 0 && tti % 1000 == 0)
        counts.push_back(source.stats().offered_files - std::exchange(before, source.stats().offered_files));
    }
    return counts;
  };
  const auto counts = files_by_second(1, 1000);
  double mean = 0;
  double variance = 0;
  for (const int64_t count : counts) mean += count / 1000.0;
  for (const int64_t count : counts) variance += (count - mean) * (count - mean) / 1000;
  EXPECT_NEAR(mean, 10, 0.4);
  EXPECT_NEAR(variance, 10, 1.8);
  EXPECT_EQ(files_by_second(1, 4), counts);
  EXPECT_NE(files_by_second(2, 1000), counts);
}

TEST(Sink, AccountsForEveryByteInAnyOrder) {
  EXPECT_TRUE(rc::check([] {
    Source source(kFull, kId, 1);
    Sink sink(kFull, kId);
    source.advance(Tti(0));
    std::vector<std::pair<int, Bytes>> arrivals;
    SinkStats expected;
    for (int i = 0; i < 60; ++i) {
      const int bytes = *rc::gen::inRange(1, 300);
      const Bytes sdu = pull(source, kSduHeaderBytes + bytes);
      const int copies = i == 59 ? 1 : *rc::gen::element(0, 1, 1, 2);
      (copies == 0 ? expected.missing_bytes : expected.delivered_bytes) += bytes;
      if (copies == 2) expected.duplicate_bytes += bytes;
      for (int copy = 0; copy < copies; ++copy) arrivals.emplace_back(*rc::gen::inRange(0, 100), sdu);
    }
    std::stable_sort(arrivals.begin(), arrivals.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    for (const auto& arrival : arrivals) sink.deliver(arrival.second, Tti(0));
    RC_ASSERT(sink.stats().delivered_bytes == expected.delivered_bytes);
    RC_ASSERT(sink.stats().missing_bytes == expected.missing_bytes);
    RC_ASSERT(sink.stats().duplicate_bytes == expected.duplicate_bytes);
  }));
}

TEST(Sink, FollowsTheOffsetPast32Bits) {
  Sink sink(kFull, kId);
  Bytes sdu(kSduHeaderBytes + 10);
  for (const uint32_t offset : {0x7000'0000U, 0xE000'0000U, 0x5000'0000U}) {
    write_sdu(kId, {.offset = offset}, sdu);
    sink.deliver(sdu, Tti(0));
  }
  EXPECT_EQ(sink.stats().missing_bytes + sink.stats().delivered_bytes, 0x1'5000'0000 + 10);
}

TEST(Sink, TimesAFileToItsLastPieceThoughTheEndsCountDifferently) {
  constexpr Flow kRare{.model = Model::files, .files_per_s = 0.01, .file_kb = 1};
  Source source(kRare, kId, 1);
  Sink sink(kRare, kId);
  const Tti arrival = wait_for_data(source, Tti(0));
  const Bytes first = pull(source, 608);
  source.advance(arrival + 12'000);
  const Bytes second = pull(source, 608);
  ASSERT_EQ(second.size(), 408U);

  const Tti theirs = arrival + 3 * lte::kSubframesPerCycle;
  sink.deliver(first, theirs + 8);
  EXPECT_FALSE(sink.stats().file_mbps());
  sink.deliver(second, theirs + 12'499);
  EXPECT_EQ(sink.stats().max_delay_ms, 12'500);
  EXPECT_DOUBLE_EQ(sink.stats().file_mbps().value(), 8000 / 12.5 / 1e6);
}

TEST(Sink, AFileWithALostPieceIsIncompleteAndHoldsNoOtherUp) {
  Source source(kFiles, kId, 1);
  Sink sink(kFiles, kId);
  Tti now;
  for (int file = 0; file < 400; ++file) {
    now = wait_for_data(source, now);
    const Bytes first = pull(source, 508);
    const Bytes second = pull(source, 508);
    sink.deliver(second, now);
    if (file % 2 == 1) sink.deliver(first, now);
  }
  EXPECT_EQ(sink.stats().files, 200);
  EXPECT_EQ(sink.stats().incomplete_files, 200);
  EXPECT_EQ(sink.stats().missing_bytes, 200 * 500);

  sink.deliver(pull(source, 0), wait_for_data(source, now));
  EXPECT_EQ(sink.stats().corrupt_sdus, 1);
  sink.deliver(pull(source, 508), now);
  sink.reset();
  EXPECT_EQ(sink.stats().incomplete_files, 201);
}

TEST(Endpoint, CarriesEachChannelBothWaysAcrossConnections) {
  const Settings settings{{{.lcid = 3, .dl = kFull},
                           {.lcid = 4, .ul = {.model = Model::packets, .mbps = 0.8, .packet_bytes = 100}}}};
  Endpoint enb(settings, Direction::downlink, 2, 1);
  Endpoint ue(settings, Direction::uplink, 2, 99);
  Bytes sdu(208);
  for (const int start : {0, 5000}) {
    for (Tti now(start); now < Tti(start + 100); ++now) {
      for (auto [from, to] : {std::pair(&enb, &ue), std::pair(&ue, &enb)}) {
        from->advance(now);
        for (const int lcid : {3, 4}) {
          if (const int size = from->pull(lcid, sdu)) to->deliver(lcid, std::span(sdu).first(size), now);
        }
      }
    }
    enb.reset();
    ue.reset();
  }
  EXPECT_EQ(ue.stats(3).received.delivered_bytes, 200 * 200);
  EXPECT_EQ(enb.stats(4).received.delivered_bytes, 200 * 100);
  EXPECT_EQ(ue.stats().sent.offered_bytes, 200 * 100);
  EXPECT_EQ(enb.stats().received.mean_delay_ms(), 1);
  EXPECT_EQ(ue.stats().received.missing_bytes + ue.stats().received.duplicate_bytes, 0);
  ue.deliver(9, sdu, Tti(0));
  EXPECT_EQ(ue.stats().received.corrupt_sdus, 1);
}

TEST(Messages, SetupCarriesEveryResource) {
  lte::UeResources sent{.sps_rnti = 65523,
                        .sr = {157, 2047},
                        .csi = {541, 965, 1185},
                        .srs = lte::SrsResource{644, 3, 2, 23, 1, 7},
                        .format3 = {549, 1, 2, 3},
                        .sps_ack = {4, 5, 6, 2047},
                        .drx_offset = 2559,
                        .beta = {14, 12, 15},
                        .max_ul_transmissions = 28,
                        .time_alignment_ms = 1 << 30,
                        .secondary_ack = {{{1, 2}, {3, 4}, {5, 6}, {7, 2047}}},
                        .flexible_ack = {0, 9, 10, 11},
                        .pattern_ack = 2046,
                        .overlay_sequence = 5};
  for (int i = 0; !sent.more_csi.full(); ++i) sent.more_csi.push_back({i, 100 + i, 200 + i});
  Bytes sdu(kMaxSetupBytes, 0xAA);
  const int size = write_setup(sent, sdu);
  ASSERT_GT(size, 0);
  const auto fields = [](const lte::UeResources& r) {
    return std::tuple(
        r.sps_rnti, r.sr.config_index, r.sr.resource, r.csi.cqi_config_index, r.csi.ri_config_index,
        r.csi.resource, r.srs->config_index, r.srs->bandwidth, r.srs->hopping_bandwidth, r.srs->position,
        r.srs->comb, r.srs->cyclic_shift, r.format3, r.sps_ack, r.drx_offset, r.beta.ack, r.beta.ri, r.beta.cqi,
        r.max_ul_transmissions, r.time_alignment_ms, r.more_csi.size(), r.more_csi.back().resource,
        r.more_csi[3].ri_config_index, r.secondary_ack, r.flexible_ack, r.pattern_ack, r.overlay_sequence);
  };
  EXPECT_TRUE(fields(read_setup(sdu).value()) == fields(sent));
  EXPECT_FALSE(read_reject(sdu));
  sdu[9] ^= 4;
  EXPECT_FALSE(read_setup(sdu));

  EXPECT_LE(write_setup({}, sdu), 25);
  EXPECT_FALSE(read_setup(sdu).value().srs);
  EXPECT_EQ(write_setup(sent, std::span(sdu).first(size - 1)), 0);
}

TEST(Messages, TheRest) {
  const ConnectionRequest request = read_request(write_request({511, 0xDEADBEEF})).value();
  EXPECT_EQ(std::pair(request.ue, request.nonce), std::pair(511, 0xDEADBEEF));
  Bytes sdu(11);
  write_reject({2500}, sdu);
  EXPECT_EQ(read_reject(sdu).value().wait_ms, 2500);
  ASSERT_EQ(paging_capacity(11), 3);
  write_paging({0, 7, 300}, sdu);
  EXPECT_THAT(read_paging(sdu).value(), testing::ElementsAre(0, 7, 300));
}

TEST(Messages, NoiseIsNoMessage) {
  EXPECT_TRUE(rc::check([](Bytes bytes) {
    if (!bytes.empty()) bytes[0] = 0xE0 | bytes[0] % 4;
    RC_ASSERT(!read_setup(bytes) && !read_reject(bytes) && !read_paging(bytes) && !is_goodbye(bytes));
    RC_ASSERT(!read_sdu(kId, bytes));
  }));
}

}  // namespace
}  // namespace ebb::traffic
