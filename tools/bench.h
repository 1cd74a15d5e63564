#pragma once

// The workloads of `ebb bench`. All are 20 MHz FDD on one thread, and call what a running cell calls.

#include <complex>
#include <cstdint>
#include <memory>
#include <span>

#include "lte/cell.h"

namespace ebb::tools {

/// One piece of work, done over and over. Only run() is timed.
class Workload {
 public:
  virtual ~Workload() = default;

  /// Makes fresh input.
  virtual void prepare() = 0;
  virtual void run() = 0;
  /// Whether the last run() got the right result.
  virtual bool check() = 0;
};

std::unique_ptr<Workload> turbo_decode_workload();
std::unique_ptr<Workload> downlink_subframe_workload();
std::unique_ptr<Workload> control_region_workload();
std::unique_ptr<Workload> dci_workload(bool on_epdcch);
std::unique_ptr<Workload> pusch_workload(int mcs, float snr_db);
std::unique_ptr<Workload> pucch_workload(int ues);
std::unique_ptr<Workload> prach_workload();
std::unique_ptr<Workload> scheduler_workload(int ues);

inline constexpr lte::Rnti kFirstBenchRnti = 70;

constexpr lte::Cell bench_cell(int ports) {
  return {.earfcn = 300,
          .duplex = lte::Duplex::fdd,
          .ports = ports,
          .phich = {.ng = lte::PhichNg::one},
          .prach = {.frequency_offset = 4}};
}

// Seeded, so that every run has the same input.
uint32_t random_bits(int width);
void randomize(std::span<uint8_t> bytes);
/// `snr_db` is against a power of 1. `out` may be `in`.
void add_noise(std::span<const std::complex<float>> in, float snr_db, std::span<std::complex<float>> out);

}  // namespace ebb::tools
