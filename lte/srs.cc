#include "lte/srs.h"

#include <array>
#include <string_view>

#include "lte/prach.h"
#include "lte/special_subframe.h"

namespace ebb::lte {
namespace {

constexpr int kBandwidthConfigs = 8;

// m_SRS,b of TS 36.211 Tables 5.5.3.2-1 to -4. N_b is the ratio of one to the next.
// clang-format off
constexpr int kSrsPrbs[4][kBandwidthConfigs][4] = {
    {{36, 12, 4, 4}, {32, 16, 8, 4}, {24, 4, 4, 4}, {20, 4, 4, 4},
     {16, 4, 4, 4}, {12, 4, 4, 4}, {8, 4, 4, 4}, {4, 4, 4, 4}},
    {{48, 24, 12, 4}, {48, 16, 8, 4}, {40, 20, 4, 4}, {36, 12, 4, 4},
     {32, 16, 8, 4}, {24, 4, 4, 4}, {20, 4, 4, 4}, {16, 4, 4, 4}},
    {{72, 24, 12, 4}, {64, 32, 16, 4}, {60, 20, 4, 4}, {48, 24, 12, 4},
     {48, 16, 8, 4}, {40, 20, 4, 4}, {36, 12, 4, 4}, {32, 16, 8, 4}},
    {{96, 48, 24, 4}, {96, 32, 16, 4}, {80, 40, 20, 4}, {72, 24, 12, 4},
     {64, 32, 16, 4}, {60, 20, 4, 4}, {48, 24, 12, 4}, {48, 16, 8, 4}}};
// clang-format on

// TS 36.211 Tables 5.5.3.3-1 and -2: the subframes of a frame, as digits.
constexpr std::array<std::string_view, 15> kFddSrsSubframes = {
    "0123456789", "02468", "13579", "05", "16", "27",      "38",      "0156",
    "2378",       "0",     "1",     "2",  "3",  "0123468", "01234568"};
constexpr std::array<std::string_view, 14> kTddSubframes = {"16",     "1267",   "1368",     "1469", "123678",
                                                            "124679", "134689", "12346789", "126",  "136",
                                                            "167",    "1268",   "1369",     "1467"};

constexpr std::array kFddSrsPeriods = {2, 5, 10, 20, 40, 80, 160, 320};
constexpr std::array kTddSrsPeriods = {5, 10, 20, 40, 80, 160, 320};
constexpr int kFirstTddIndex = 10;

std::span<const std::string_view> subframe_configs(const Cell& cell) {
  if (cell.is_tdd()) return kTddSubframes;
  return kFddSrsSubframes;
}

/// Where a UE's PRBs start within the cell's band in its `count`-th sounding, n_SRS (TS 36.211 §5.5.3.2).
int hop_offset(const Cell& cell, int bandwidth_config, const SrsResource& resource, int count) {
  int offset = 0;
  int hops_above = 1;
  for (int level = 1; level <= resource.bandwidth; ++level) {
    const int prbs = srs_prbs(cell.prbs, bandwidth_config, level);
    const int branches = srs_prbs(cell.prbs, bandwidth_config, level - 1) / prbs;  // N_b
    int branch = 4 * resource.position / prbs;
    if (level > resource.hopping_bandwidth) {
      const int step = count % (hops_above * branches) / hops_above;
      branch += branches / 2 * step + (branches % 2 == 0 ? step / 2 : 0);  // F_b
      hops_above *= branches;
    }
    offset += branch % branches * prbs;
  }
  return offset;
}

}  // namespace

int srs_prbs(int cell_prbs, int bandwidth_config, int bandwidth) {
  return kSrsPrbs[cell_prbs <= 40   ? 0
                  : cell_prbs <= 60 ? 1
                  : cell_prbs <= 80 ? 2
                                    : 3][bandwidth_config][bandwidth];
}

bool is_valid(const Cell& cell, const SrsConfig& config) {
  return config.subframe_config >= 0 && config.subframe_config < std::ssize(subframe_configs(cell)) &&
         config.bandwidth_config >= 0 && config.bandwidth_config < kBandwidthConfigs &&
         srs_prbs(cell.prbs, config.bandwidth_config, 0) <= cell.prbs;
}

PrbRange srs_band(const Cell& cell) {
  if (!cell.srs) return {};
  const int prbs = srs_prbs(cell.prbs, cell.srs->bandwidth_config, 0);
  return {cell.prbs / 2 - prbs / 2, prbs};
}

bool is_srs_subframe(const Cell& cell, Tti tti) {
  if (!cell.srs || !(cell.pattern().has_uplink(tti) || cell.pattern().is_special(tti))) return false;
  const std::string_view subframes = subframe_configs(cell)[cell.srs->subframe_config];
  return subframes.find(static_cast<char>('0' + tti.subframe())) != std::string_view::npos;
}

bool is_pucch_shortened(const Cell& cell, Tti tti, PucchFormat format) {
  const bool carries_csi =
      format == PucchFormat::f2 || format == PucchFormat::f2a || format == PucchFormat::f2b;
  return !carries_csi && is_srs_subframe(cell, tti);
}

bool is_pusch_shortened(const Cell& cell, Tti tti, PrbRange prbs, bool sounds) {
  return is_srs_subframe(cell, tti) && (sounds || PrbSet(prbs).overlaps(PrbSet(srs_band(cell))));
}

std::optional<Periodicity> srs_periodicity(Duplex duplex, int config_index) {
  if (duplex == Duplex::fdd) return periodicity_at(kFddSrsPeriods, config_index);
  return periodicity_at(kTddSrsPeriods, config_index - kFirstTddIndex);
}

std::optional<int> srs_config_index(Duplex duplex, Periodicity periodicity) {
  if (duplex == Duplex::fdd) return index_of(kFddSrsPeriods, periodicity);
  const std::optional<int> index = index_of(kTddSrsPeriods, periodicity);
  return index ? std::optional(kFirstTddIndex + *index) : std::nullopt;
}

Bounded<Srs, 2> srs_symbols(const Cell& cell, Rnti rnti, const SrsResource& resource, Tti tti) {
  const auto periodicity = srs_periodicity(cell.duplex, resource.config_index);
  if (!periodicity || !is_srs_subframe(cell, tti)) return {};
  // The first of two UpPTS symbols goes by the number of the subframe before (TS 36.213 Table 8.2-3).
  const bool uppts = cell.pattern().is_special(tti);
  const bool first_of_two = uppts && uppts_symbols(cell) == 2 && periodicity->is_due(tti - 1);
  if (!first_of_two && !periodicity->is_due(tti)) return {};

  const int config = cell.srs->bandwidth_config;
  const PrbRange band = srs_band(cell);
  const int edge = !uppts ? band.start : is_even_uppts(cell, tti) ? cell.prbs - band.count : 0;
  const PrbRange prbs{edge + hop_offset(cell, config, resource, tti.in_cycle() / periodicity->period),
                      srs_prbs(cell.prbs, config, resource.bandwidth)};
  // It yields to format 4 preambles (TS 36.213 §8.2).
  if (uppts && PrbSet(prbs).overlaps(prach_prbs(cell, tti))) return {};
  return {Srs{rnti, cell.symbols() - (first_of_two ? 2 : 1), prbs, resource.comb, resource.cyclic_shift}};
}

}  // namespace ebb::lte
