// The transmitter against the standard's own formulas, and against recordings made elsewhere.

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>
#include <unistd.h>

#include <numeric>

#include "config/decode_case.h"
#include "every_target.h"
#include "lte/grant.h"
#include "lte/mcs.h"
#include "lte/resource_elements.h"
#include "lte/search_space.h"
#include "lte/special_subframe.h"
#include "phy/downlink/air.h"
#include "phy/downlink/channel_estimator.h"
#include "phy/downlink/control_layout.h"
#include "phy/downlink/pdsch_layout.h"
#include "phy/downlink/sync_signals.h"
#include "radio/sigmf.h"

namespace ebb::test {
namespace {

using namespace phy;
using lte::Scheme;

Waveform transmit(DownlinkTransmitter& transmitter, const lte::Cell& cell,
                  const lte::DownlinkRequest& request) {
  Waveform samples(cell.ports, Waveform::value_type(cell.samples_per_subframe(), NAN));
  transmitter.transmit(request, {samples.front(), samples.back()});
  return samples;
}

/// The m-sequence of TS 36.211 §6.11.2.1 with these feedback taps, as ±1.
std::vector<int> m_sequence(std::initializer_list<int> taps) {
  std::vector<int> x = {0, 0, 0, 0, 1};
  for (int i = 0; i <= 25; ++i)
    x.push_back(std::accumulate(taps.begin(), taps.end(), 0, [&](int sum, int t) { return sum ^ x[i + t]; }));
  for (int& value : x) value = 1 - 2 * value;
  return x;
}

TEST(Sss, FollowsTheTableOfIndices) {
  const auto s = m_sequence({2, 0});
  const auto c = m_sequence({3, 0});
  const auto z = m_sequence({4, 2, 1, 0});
  // From Table 6.11.2.1-1, on either side of each place where m1 - m0 grows.
  const int rows[][3] = {{0, 0, 1},    {29, 29, 30},  {30, 0, 2},    {58, 28, 30}, {59, 0, 3},
                         {86, 27, 30}, {87, 0, 4},    {113, 26, 30}, {114, 0, 5},  {139, 25, 30},
                         {140, 0, 6},  {164, 24, 30}, {165, 0, 7},   {167, 2, 9}};
  for (const auto [group, m0, m1] : rows) {
    const int sector = group % 3;
    const SyncSequence first = sss_sequence(3 * group + sector, 0);
    const SyncSequence second = sss_sequence(3 * group + sector, 1);
    for (int n = 0; n < 31; ++n) {
      const int c0 = c[(n + sector) % 31];
      const int c1 = c[(n + sector + 3) % 31];
      EXPECT_EQ(first[2 * n].real(), s[(n + m0) % 31] * c0);
      EXPECT_EQ(second[2 * n].real(), s[(n + m1) % 31] * c0);
      EXPECT_EQ(first[2 * n + 1].real(), s[(n + m1) % 31] * c1 * z[(n + m0 % 8) % 31]);
      EXPECT_EQ(second[2 * n + 1].real(), s[(n + m0) % 31] * c1 * z[(n + m1 % 8) % 31]);
    }
  }
}

TEST(ControlLayout, SpreadsAnExtendedPhichAsTheStandardSays) {
  // §6.9.3 for PCI 100 on 25 PRBs. Symbol 0 has groups 0 to 49, of which the PCFICH takes 0, 12, 25 and 37, so
  // n_0 = 46. Symbols 1 and 2 start at 50 and 125, and n_1 = n_2 = 75.
  const ControlLayout layout({.pci = 100,
                              .prbs = 25,
                              .tdd = {.config = 0},
                              .phich = {lte::PhichNg::one, lte::PhichDuration::extended}});
  const auto regs = [&](int subframe, int group) {
    const auto found = layout.phich(lte::Tti(subframe), {group, 0});
    return std::vector<int>(found.begin(), found.end());
  };
  // Free group (100 + 1) mod 46 = 9; then (163 + 1 + 25) mod 75 = 39; then (163 + 1 + 50) mod 75 = 64.
  EXPECT_EQ(regs(0, 1), (std::vector{10, 50 + 39, 125 + 64}));
  // Symbols 1, 0, 1: 100 mod 75 = 25; free group (61 + 15) mod 46 = 30; (100 + 50) mod 75 = 0.
  EXPECT_EQ(regs(1, 0), (std::vector{50 + 25, 33, 50}));
  // Symbols 0, 1, 0: free group (61 + 2) mod 46 = 17; (100 + 2 + 25) mod 75 = 52; free (61 + 2 + 30) mod 46
  // = 1.
  EXPECT_EQ(regs(6, 2), (std::vector{19, 50 + 52, 2}));
  // m_i is 2 in subframe 0, 1 in subframe 1, and 0 in one that SIB1 calls uplink.
  EXPECT_FALSE(regs(0, 7).empty());
  EXPECT_TRUE(regs(1, 4).empty());
  EXPECT_TRUE(regs(4, 0).empty());
}

RC_GTEST_PROP(ControlLayout, GivesEachGroupToOneChannelAndHasTheCcesThatTheMacCounts, (uint64_t seed)) {
  Dice dice(seed);
  const lte::Cell cell = any_cell(dice);
  const ControlLayout layout(cell);
  const lte::Tti tti(dice.below(10));
  const lte::CfiRange allowed = lte::allowed_cfis(cell, tti);
  for (int cfi = allowed.min; cfi <= allowed.max; ++cfi) {
    RC_ASSERT(layout.cce_count(tti, cfi) == lte::cce_count(cell, tti, cfi));
    std::vector<int> uses(layout.first_reg(lte::control_symbols(cell, cfi)));
    for (const Reg reg : layout.pcfich()) ++uses.at(reg);
    const int step = cell.cyclic_prefix == lte::CyclicPrefix::normal ? 1 : 2;
    for (int group = 0; group < lte::phich_groups(cell, tti); group += step) {
      for (const Reg reg : layout.phich(tti, {group, 0})) ++uses.at(reg);
    }
    for (int cce = 0; cce < layout.cce_count(tti, cfi); ++cce) {
      for (const Reg reg : layout.pdcch(tti, cfi, {cce, 1})) ++uses.at(reg);
    }
    RC_ASSERT(*std::max_element(uses.begin(), uses.end()) == 1);
    RC_ASSERT(std::count(uses.begin(), uses.end(), 0) < lte::kRegsPerCce);
  }
}

RC_GTEST_PROP(PdschLayout, HasTheElementsThatTheMacCounts, (uint64_t seed)) {
  Dice dice(seed);
  const lte::Cell cell = any_cell(dice);
  lte::Pdsch pdsch{.prbs = {any_prbs(cell, dice), any_prbs(cell, dice)}};
  for (lte::Tti tti; tti.count() < 10; ++tti) {
    pdsch.dwpts = cell.pattern().is_special(tti);
    if (!lte::carries_pdsch(cell, cell.pattern(), tti)) continue;
    const int cfi = lte::allowed_cfis(cell, tti).max;
    RC_ASSERT(PdschLayout(cell, tti, cfi, pdsch).elements() == lte::pdsch_elements(cell, tti, cfi, pdsch));
  }
}

struct Precoder {
  Scheme scheme;
  int layers;
  int index;
  Complex matrix[2][2];  ///< TS 36.211 Table 6.3.4.2.3-1, without its factor.
};
constexpr Precoder kPrecoders[] = {{Scheme::closed_loop, 1, 0, {{1}, {1}}},
                                   {Scheme::closed_loop, 1, 1, {{1}, {-1}}},
                                   {Scheme::closed_loop, 1, 2, {{1}, {kJ}}},
                                   {Scheme::closed_loop, 1, 3, {{1}, {-kJ}}},
                                   {Scheme::closed_loop, 2, 1, {{1, 1}, {1, -1}}},
                                   {Scheme::closed_loop, 2, 2, {{1, 1}, {kJ, -kJ}}},
                                   {Scheme::large_delay_cdd, 2, 0, {{1, 1}, {1, -1}}},  // U
                                   {Scheme::diversity, 1, 0, {}}};
constexpr int kCount = 38;

AlignedVector<Complex> any_symbols(Dice& dice) {
  AlignedVector<Complex> symbols(kCount);
  for (Complex& symbol : symbols)
    symbol = phasor(dice.below(1000) / 1000.0) * (0.5F + dice.below(100) / 100.0F);
  return symbols;
}

/// Element `i` of a port, at the power of its CRS.
Complex precoded(const Precoder& precoder, const PerCodeword<AlignedVector<Complex>>& x, int port, int i) {
  if (precoder.scheme == Scheme::diversity) {
    return port == 0 ? x[0][i] : i % 2 == 0 ? -std::conj(x[0][i + 1]) : std::conj(x[0][i - 1]);
  }
  const Complex delay = precoder.scheme == Scheme::large_delay_cdd ? phasor(-0.5 * port * i) : 1;
  return delay * (precoder.matrix[port][0] * x[0][i] + precoder.matrix[port][1] * x[1][i]) /
         std::sqrt(1.0F * precoder.layers);
}

TEST(Precoding, AppliesTheStandardsMatricesAndTheEqualizerUndoesThem) {
  on_every_target([] {
    Dice dice(1);
    for (const Precoder& precoder : kPrecoders) {
      const Precoding precoding =
          pdsch_precoding({.ports = 2}, precoder.scheme, precoder.layers, precoder.index, 0);
      const PerCodeword<AlignedVector<Complex>> x = {any_symbols(dice), any_symbols(dice)};
      PerPort<std::vector<Complex>> y;
      y.fill(std::vector<Complex>(kCount + 1, 7));
      precode(precoding, kCount, {x[0].data(), x[1].data()}, {y[0].data(), y[1].data()});
      for (int port = 0; port < 2; ++port) {
        for (int i = 0; i < kCount; ++i) ASSERT_LT(std::abs(y[port][i] - precoded(precoder, x, port, i)), 1e-5);
        EXPECT_EQ(y[port][kCount], Complex(7));
      }

      // A channel that differs from each element to the next, even within a pair.
      Observation seen{.count = kCount, .antennas = 2, .noise = 1e-7F};
      const std::array h = {any_symbols(dice), any_symbols(dice), any_symbols(dice), any_symbols(dice)};
      PerAntenna<AlignedVector<Complex>> received;
      for (int a = 0; a < 2; ++a) {
        for (int i = 0; i < kCount; ++i)
          received[a].push_back(h[2 * a][i] * y[0][i] + h[2 * a + 1][i] * y[1][i]);
        seen.received[a] = received[a].data();
        seen.channel[a] = {h[2 * a].data(), h[2 * a + 1].data()};
      }
      PerCodeword<AlignedVector<Complex>> out = x;
      PerCodeword<AlignedVector<float>> snr = {AlignedVector<float>(kCount), AlignedVector<float>(kCount)};
      for (auto& symbols : out) set_zero(symbols);
      equalize(precoding, seen, {{{out[0].data(), snr[0].data()}, {out[1].data(), snr[1].data()}}});
      for (int layer = 0; layer < precoder.layers; ++layer) {
        for (int i = 0; i < kCount; ++i)
          ASSERT_LT(std::abs(out[layer][i] - x[layer][i]), 2e-3) << layer << " " << i;
      }
    }
  });
}

TEST(Precoding, GivesTheSinrOfTheMmseReceiver) {
  // With H = [1 0; 0 2] and W = [1 1; 1 -1]/√2 in noise of 1, G + I = [3.5 -1.5; -1.5 3.5], whose inverse has
  // 0.35 on its diagonal.
  on_every_target([] {
    const AlignedVector<Complex> zero(2, 0), one(2, 1), two(2, 2);
    const Observation seen{
        2, 2, 1, {one.data(), one.data()}, {{{one.data(), zero.data()}, {zero.data(), two.data()}}}};
    AlignedVector<Complex> symbols(2);
    AlignedVector<float> first(2), second(2);
    equalize(pdsch_precoding({.ports = 2}, Scheme::closed_loop, 2, 1, 0), seen,
             {{{symbols.data(), first.data()}, {symbols.data(), second.data()}}});
    EXPECT_NEAR(first[0], 1 / 0.35 - 1, 1e-4);
    EXPECT_NEAR(second[1], 1 / 0.35 - 1, 1e-4);
  });
}

TEST(Transmitter, SetsPdschPowerByPaAndPb) {
  constexpr float kRatios[2][4] = {{1, 0.8F, 0.6F, 0.4F}, {1.25F, 1, 0.75F, 0.5F}};  // TS 36.213 Table 5.2-1
  Dice dice(1);
  for (const int ports : {1, 2}) {
    for (int p_b = 0; p_b < 4; ++p_b) {
      const lte::Cell cell{.pci = 0, .prbs = 6, .ports = ports, .pdsch = {p_b}};
      const auto request = request_for(cell, 4);
      lte::Pdsch pdsch = full_band_pdsch(cell, 3);
      pdsch.p_a_db = -3;
      add_pdsch(*request, pdsch, dice);
      DownlinkTransmitter transmitter(cell);
      transmit(transmitter, cell, *request);
      const Grid& grid = transmitter.grid(0, ports - 1);
      EXPECT_NEAR(power(grid.at(8, 1)), 0.501, 1e-3);
      EXPECT_NEAR(power(grid.at(7, 1)), 0.501 * kRatios[ports - 1][p_b], 1e-3);
      EXPECT_NEAR(power(grid.at(7, 3 * (ports - 1))), 1, 1e-5);
      EXPECT_TRUE(ports == 1 || grid.at(7, 0) == Complex(0));
    }
  }
}

RC_GTEST_PROP(Transmitter, DependsNeitherOnTheOrderOfStagesNorOnEarlierSubframes, (uint64_t seed)) {
  Dice dice(seed);
  const lte::Cell cell = any_cell(dice);
  DownlinkTransmitter fresh(cell);
  const auto request = any_request(cell, dice.below(40), dice);
  const Waveform expected = transmit(fresh, cell, *request);

  DownlinkTransmitter used(cell, {.slots = 2, .workers = 2});
  Waveform samples = expected;
  const auto earlier = any_request(cell, 5 * dice.below(2), dice);
  for (const auto* current : {earlier.get(), request.get()}) {
    used.begin(1, *current);
    for (int entry = current->pdsch.size() - 1; entry >= 0; --entry) used.encode_pdsch(1, entry, entry % 2);
    used.encode_control(1);
    for (int port = cell.ports - 1; port >= 0; --port) used.modulate(1, port, samples[port]);
  }
  RC_ASSERT(samples == expected);

  const int end = symbol_start(cell, lte::downlink_symbols(cell, request->pattern, request->tti));
  for (const auto& port : samples) RC_ASSERT(energy(std::span(port).subspan(end)) == 0);
}

TEST(Transmitter, LeavesOutWhatDoesNotFit) {
  const lte::Cell cell{.prbs = 6};
  DownlinkTransmitter transmitter(cell);
  const auto request = request_for(cell, 9);
  const Waveform empty = transmit(transmitter, cell, *request);
  const lte::Bits bits(1, 20);
  request->pdcch = {{kRnti, {}, {-1, 1}, bits}, {kRnti, {}, {4, 4}, bits}, {kRnti, {}, {0, 16}, bits}};
  request->phich = {{{1, 0}}, {{0, 8}}, {{-1, 0}}};
  request->pdsch = {{.pdsch = {.codewords = {{16}}}}, {.pdsch = {.prbs = full_band_pdsch(cell, 0).prbs}}};
  EXPECT_EQ(transmit(transmitter, cell, *request), empty);
}

/// All that a case's UE finds in the subframe, as a request that would send it again.
std::unique_ptr<lte::DownlinkRequest> read_back(const config::DecodeCase& told, const lte::Cell& cell,
                                                lte::Tti tti, DownlinkReceiver& receiver) {
  auto request = request_for(cell, tti.count());
  request->cfi = receiver.cfi();
  for (const config::Reception& entry : told.receive) {
    const lte::PhichResource resource{entry.phich_group, entry.phich_sequence};
    if (entry.tti == tti) request->phich.push_back({resource, receiver.phich(resource)});
  }
  std::vector<lte::CceRange> candidates = candidates_of(cell, told.rnti, tti, request->cfi);
  for (const int level : {4, 8}) {
    for (const auto cces : lte::common_candidates(lte::cce_count(cell, tti, request->cfi), level))
      candidates.push_back(cces);
  }
  for (const auto format : {lte::DciFormat::f1a, lte::dci_format_of_mode(told.ue.transmission_mode)}) {
    for (const FoundDci& found : receiver.find_dcis(told.rnti, candidates, lte::dci_size(cell, format))) {
      request->pdcch.push_back({told.rnti, format, found.cces, found.payload});
      const lte::Dci dci = lte::unpack_dci(cell, told.rnti, format, found.payload).value();
      const auto assignment = lte::assignment_of(cell, told.ue, dci, {.rnti = told.rnti, .tti = tti});
      if (!assignment) continue;
      Dice dice(1);
      add_pdsch(*request, assignment->pdsch, dice);
      const auto& data = request->pdsch.back().data;
      receiver.decode_pdsch(assignment->pdsch, {{{request->blocks[data[0]]}, {request->blocks[data[1]]}}});
    }
  }
  return request;
}

/// How many elements of the recording differ from ours by more than noise, once ours have been through the
/// channel.
int count_differences(const lte::Cell& cell, const lte::DownlinkRequest& request,
                      const AlignedSubframe& subframe) {
  DownlinkTransmitter transmitter(cell);
  transmit(transmitter, cell, request);
  const int symbols = lte::downlink_symbols(cell, request.pattern, request.tti);
  ReceivedGrid recorded(cell, 1);
  recorded.begin(subframe.samples);
  ChannelEstimator channel(cell, 1);
  channel.estimate(cell, request.tti, symbols, recorded);

  int differences = 0;
  for (int symbol = 0; symbol < cell.symbols(); ++symbol) {
    const auto row = recorded.row(0, symbol, cell.subcarriers());
    std::vector<Complex> error(row.begin(), row.end());
    std::vector<Complex> gain(row.size());
    for (int port = 0; port < cell.ports; ++port) {
      channel.interpolate(0, port, std::min(symbol, symbols - 1), 0, gain);
      for (int k = 0; k < cell.subcarriers(); ++k)
        error[k] -= gain[k] * transmitter.grid(0, port).at(symbol, k);
    }
    for (const Complex z : error) differences += power(z) > 0.03F * channel.snr() * channel.noise();
  }
  return differences;
}

class Recordings : public testing::TestWithParam<int> {};

TEST_P(Recordings, AreWhatTheTransmitterMakesOfTheirContents) {
  const std::string number = std::to_string(100 + GetParam()).substr(1);
  const std::string path = EBB_SOURCE_DIR "/../shared/vectors/downlink-" + number + "/case.yaml";
  if (access(path.c_str(), R_OK) != 0) GTEST_SKIP() << path << " is absent";
  const config::DecodeCase told = config::load_decode_case(path);
  const radio::Recording recording = radio::read_recording(told.recording);
  lte::Cell cell = told.cell;
  for (const int prbs : {6, 15, 25, 50, 75, 100}) {
    if (lte::Cell{.prbs = prbs}.sample_rate() == recording.info.sample_rate) cell.prbs = prbs;
  }
  const int antennas = recording.info.channels;
  const auto samples_of = [&, length = cell.samples_per_subframe()](int n) {
    return DownlinkSamples{std::span(recording.channels.front()).subspan(n * length, length),
                           std::span(recording.channels.back()).subspan(n * length, length)};
  };

  Synchronizer synchronizer({cell, antennas});
  for (int n = 0; n < 10; ++n) synchronizer.push(n * cell.samples_per_subframe(), samples_of(n));
  ASSERT_TRUE(synchronizer.locked());
  cell = synchronizer.found_cell();
  const lte::Tti first = synchronizer.next().value().tti;

  DownlinkReceiver receiver(cell, antennas);
  int pdschs = 0;
  for (int n = 0; n < 10; ++n) {
    const AlignedSubframe subframe{first + n, 0, samples_of(n)};
    if (!cell.pattern().has_downlink(subframe.tti)) continue;
    receiver.begin(subframe, cell.pattern().kind(subframe.tti));
    const auto request = read_back(told, cell, subframe.tti, receiver);
    pdschs += request->pdsch.size();
    EXPECT_EQ(count_differences(cell, *request, subframe), 0) << "subframe " << n;
  }
  EXPECT_GE(pdschs, 4);
}

INSTANTIATE_TEST_SUITE_P(Downlink, Recordings, testing::Range(1, 12));

}  // namespace
}  // namespace ebb::test
