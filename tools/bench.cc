#include "tools/bench.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <random>
#include <stdexcept>

#include "phy/dsp/simd.h"
#include "tools/command.h"
#include "tools/output.h"

namespace ebb::tools {
namespace {

std::mt19937_64 generator;

struct Entry {
  std::string_view name;
  std::string_view work;
  std::unique_ptr<Workload> (*make)();
  /// For a check that is so much more work than the workload that it would leave the caches cold.
  int check_every = 1;
  /// For a workload near the receiver's limit.
  int tolerated_percent = 0;
};

constexpr std::array<Entry, 12> kEntries{{
    {"turbo_decode", "K = 6144, six full iterations", turbo_decode_workload},
    {"downlink_subframe", "TM3, 2 x 75,376 bits, one DCI: bytes to samples", downlink_subframe_workload, 20},
    {"control_region", "20 DCIs of 4 CCEs, 16 PHICHs, two ports: fields to grid", control_region_workload, 20},
    {"pdcch_16", "PCFICH and 16 DCIs of 4 CCEs: fields to grid", [] { return dci_workload(false); }, 20},
    {"epdcch_16", "the same DCIs in two distributed sets, with DMRS", [] { return dci_workload(true); }, 20},
    {"pusch_peak", "100 PRBs, MCS 28, 30 dB: samples to bytes", [] { return pusch_workload(28, 30); }},
    {"pusch_noisy", "100 PRBs, MCS 28, 22 dB: samples to bytes", [] { return pusch_workload(28, 22); }},
    {"pusch_edge", "100 PRBs, MCS 20, 12.25 dB: samples to bytes", [] { return pusch_workload(20, 12.25); }, 1,
     10},
    {"pucch_32", "32 UEs on format 1b: grid to bits", [] { return pucch_workload(32); }},
    {"prach", "format 0, zone 5: samples to preambles", prach_workload, 1, 1},
    {"scheduler_32", "one subframe of the MAC for 32 backlogged UEs", [] { return scheduler_workload(32); },
     20},
    {"scheduler_320", "the same for 320", [] { return scheduler_workload(320); }, 20},
}};

struct Timing {
  double median_us = 0;
  double min_us = 0;
  double p99_us = 0;
};

Timing measure(const Entry& entry, int repetitions) {
  using Clock = std::chrono::steady_clock;
  generator.seed();
  const std::unique_ptr<Workload> workload = entry.make();
  std::vector<double> times(repetitions);
  int checks = 0;
  int wrong = 0;
  for (int i = 0; i < repetitions; ++i) {
    workload->prepare();
    const Clock::time_point start = Clock::now();
    workload->run();
    times[i] = std::chrono::duration<double, std::micro>(Clock::now() - start).count();
    if (i % entry.check_every != 0) continue;
    ++checks;
    if (!workload->check()) ++wrong;
  }
  if (100 * wrong > entry.tolerated_percent * checks) {
    throw std::runtime_error(fmt::format("{} got {} of {} results wrong", entry.name, wrong, checks));
  }
  std::sort(times.begin(), times.end());
  return {times[times.size() / 2], times.front(), times[times.size() * 99 / 100]};
}

std::vector<Entry> entries_matching(const std::string& filter) {
  std::vector<Entry> entries;
  std::string names;
  for (const Entry& entry : kEntries) {
    if (entry.name.find(filter) != std::string_view::npos) entries.push_back(entry);
    names += fmt::format("{}{}", names.empty() ? "" : ", ", entry.name);
  }
  if (entries.empty()) {
    throw std::invalid_argument(fmt::format("no workload has \"{}\" in its name; there are {}", filter, names));
  }
  return entries;
}

ExitStatus bench(CommandLine& line) {
  std::string filter;
  int repetitions = 300;
  bool json = false;
  line.option("--filter", filter, "Only the workloads with this in their name");
  line.option("--repetitions", repetitions, "How often to run each", 1, 1'000'000);
  line.json_flag(json);
  line.parse();

  const std::vector<Entry> entries = entries_matching(filter);
  if (!json) {
    print_text(fmt::format("20 MHz, one thread, {}; microseconds over {} runs\n\n{:<18} {:>7} {:>7} {:>7}\n",
                           phy::simd_target(), repetitions, "workload", "median", "min", "p99"));
  }
  Json workloads = Json::array();
  for (const Entry& entry : entries) {
    const Timing timing = measure(entry, repetitions);
    workloads.push({{"name", entry.name},
                    {"median_us", Json::rounded(timing.median_us, 2)},
                    {"min_us", Json::rounded(timing.min_us, 2)},
                    {"p99_us", Json::rounded(timing.p99_us, 2)}});
    if (json) continue;
    print_text(fmt::format("{:<18} {:7.1f} {:7.1f} {:7.1f}  {}\n", entry.name, timing.median_us, timing.min_us,
                           timing.p99_us, entry.work));
  }
  if (json) print_json({{"simd", phy::simd_target()}, {"workloads", workloads}});
  return ExitStatus::done;
}

const Subcommand kBench("bench", "Time the main workloads, and check their results", bench);

}  // namespace

uint32_t random_bits(int width) { return static_cast<uint32_t>(generator() >> (64 - width)); }

void randomize(std::span<uint8_t> bytes) {
  uint64_t word = 0;
  for (size_t i = 0; i < bytes.size(); ++i, word >>= 8) {
    if (i % 8 == 0) word = generator();
    bytes[i] = static_cast<uint8_t>(word);
  }
}

void add_noise(std::span<const std::complex<float>> in, float snr_db, std::span<std::complex<float>> out) {
  // Drawing it afresh would take so long that a profile showed little else.
  static const std::vector<std::complex<float>> pool = [] {
    std::mt19937_64 source;
    std::normal_distribution<float> normal(0, 0.5);
    std::vector<std::complex<float>> values(4 * lte::kTsPerSubframe);
    for (std::complex<float>& value : values) value = {normal(source), normal(source)};
    return values;
  }();
  const float gain = std::pow(10.F, -snr_db / 20);
  const size_t up = generator() % (pool.size() - in.size());
  const size_t down = generator() % (pool.size() - in.size()) + in.size();
  for (size_t i = 0; i < in.size(); ++i) out[i] = in[i] + gain * (pool[up + i] + std::conj(pool[down - i]));
}

}  // namespace ebb::tools
