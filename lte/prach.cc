#include "lte/prach.h"

#include <array>
#include <string_view>

#include "lte/special_subframe.h"

namespace ebb::lte {
namespace {

constexpr int kTddIndices = 58;

// TS 36.211 Table 5.7.1-4, by configuration index and UL/DL configuration. Indices 30 to 39 share the rows of
// 20 to 29. Each opportunity is four digits: its frequency index; every frame (0), even frames (1) or odd (2);
// the half frame; and which uplink subframe of that half it starts in, or * for UpPTS.
// clang-format off
constexpr std::string_view kTddOpportunities[][Pattern::kTddConfigs] = {
    /*  0 */ {"0102", "0101", "0100", "0102", "0101", "0100", "0102"},
    /*  1 */ {"0202", "0201", "0200", "0202", "0201", "0200", "0202"},
    /*  2 */ {"0112", "0111", "0110", "0101", "0100", "", "0111"},
    /*  3 */ {"0002", "0001", "0000", "0002", "0001", "0000", "0002"},
    /*  4 */ {"0012", "0011", "0010", "0001", "0000", "", "0011"},
    /*  5 */ {"0001", "0000", "", "0000", "", "", "0001"},
    /*  6 */ {"0002 0012", "0001 0011", "0000 0010", "0001 0002", "0000 0001", "0000 1000", "0002 0011"},
    /*  7 */ {"0001 0011", "0000 0010", "", "0000 0002", "", "", "0001 0010"},
    /*  8 */ {"0000 0010", "", "", "0000 0001", "", "", "0000 0011"},
    /*  9 */ {"0001 0002 0012", "0000 0001 0011", "0000 0010 1000", "0000 0001 0002", "0000 0001 1001",
              "0000 1000 2000", "0001 0002 0011"},
    /* 10 */ {"0000 0010 0011", "0001 0010 0011", "0000 0010 1010", "", "0000 0001 1000", "", "0000 0002 0010"},
    /* 11 */ {"", "0000 0001 0010", "", "", "", "", "0001 0010 0011"},
    /* 12 */ {"0001 0002 0011 0012", "0000 0001 0010 0011", "0000 0010 1000 1010", "0000 0001 0002 1002",
              "0000 0001 1000 1001", "0000 1000 2000 3000", "0001 0002 0010 0011"},
    /* 13 */ {"0000 0002 0010 0012", "", "", "0000 0001 0002 1001", "", "", "0000 0001 0002 0011"},
    /* 14 */ {"0000 0001 0010 0011", "", "", "0000 0001 0002 1000", "", "", "0000 0002 0010 0011"},
    /* 15 */ {"0000 0001 0002 0011 0012", "0000 0001 0010 0011 1001", "0000 0010 1000 1010 2000",
              "0000 0001 0002 1001 1002", "0000 0001 1000 1001 2001", "0000 1000 2000 3000 4000",
              "0000 0001 0002 0010 0011"},
    /* 16 */ {"0001 0002 0010 0011 0012", "0000 0001 0010 0011 1011", "0000 0010 1000 1010 2010",
              "0000 0001 0002 1000 1002", "0000 0001 1000 1001 2000", "", ""},
    /* 17 */ {"0000 0001 0002 0010 0012", "0000 0001 0010 0011 1000", "", "0000 0001 0002 1000 1001", "", "",
              ""},
    /* 18 */ {"0000 0001 0002 0010 0011 0012", "0000 0001 0010 0011 1001 1011",
              "0000 0010 1000 1010 2000 2010", "0000 0001 0002 1000 1001 1002",
              "0000 0001 1000 1001 2000 2001", "0000 1000 2000 3000 4000 5000",
              "0000 0001 0002 0010 0011 1002"},
    /* 19 */ {"", "0000 0001 0010 0011 1000 1010", "", "", "", "", "0000 0001 0002 0010 0011 1011"},
    /* 20 */ {"0101", "0100", "", "0101", "0100", "", "0101"},
    /* 21 */ {"0201", "0200", "", "0201", "0200", "", "0201"},
    /* 22 */ {"0111", "0110", "", "", "", "", "0110"},
    /* 23 */ {"0001", "0000", "", "0001", "0000", "", "0001"},
    /* 24 */ {"0011", "0010", "", "", "", "", "0010"},
    /* 25 */ {"0001 0011", "0000 0010", "", "0001 1001", "0000 1000", "", "0001 0010"},
    /* 26 */ {"0001 0011 1001", "0000 0010 1000", "", "0001 1001 2001", "0000 1000 2000", "", "0001 0010 1001"},
    /* 27 */ {"0001 0011 1001 1011", "0000 0010 1000 1010", "", "0001 1001 2001 3001", "0000 1000 2000 3000",
              "", "0001 0010 1001 1010"},
    /* 28 */ {"0001 0011 1001 1011 2001", "0000 0010 1000 1010 2000", "", "0001 1001 2001 3001 4001",
              "0000 1000 2000 3000 4000", "", "0001 0010 1001 1010 2001"},
    /* 29 */ {"0001 0011 1001 1011 2001 2011", "0000 0010 1000 1010 2000 2010", "",
              "0001 1001 2001 3001 4001 5001", "0000 1000 2000 3000 4000 5000", "",
              "0001 0010 1001 1010 2001 2010"},
    /* 40 */ {"0100", "", "", "0100", "", "", "0100"},
    /* 41 */ {"0200", "", "", "0200", "", "", "0200"},
    /* 42 */ {"0110", "", "", "", "", "", ""},
    /* 43 */ {"0000", "", "", "0000", "", "", "0000"},
    /* 44 */ {"0010", "", "", "", "", "", ""},
    /* 45 */ {"0000 0010", "", "", "0000 1000", "", "", "0000 1000"},
    /* 46 */ {"0000 0010 1000", "", "", "0000 1000 2000", "", "", "0000 1000 2000"},
    /* 47 */ {"0000 0010 1000 1010", "", "", "0000 1000 2000 3000", "", "", "0000 1000 2000 3000"},
    /* 48 */ {"010*", "010*", "010*", "010*", "010*", "010*", "010*"},
    /* 49 */ {"020*", "020*", "020*", "020*", "020*", "020*", "020*"},
    /* 50 */ {"011*", "011*", "011*", "", "", "", "011*"},
    /* 51 */ {"000*", "000*", "000*", "000*", "000*", "000*", "000*"},
    /* 52 */ {"001*", "001*", "001*", "", "", "", "001*"},
    /* 53 */ {"000* 001*", "000* 001*", "000* 001*", "000* 100*", "000* 100*", "000* 100*", "000* 001*"},
    /* 54 */ {"000* 001* 100*", "000* 001* 100*", "000* 001* 100*", "000* 100* 200*", "000* 100* 200*",
              "000* 100* 200*", "000* 001* 100*"},
    /* 55 */ {"000* 001* 100* 101*", "000* 001* 100* 101*", "000* 001* 100* 101*", "000* 100* 200* 300*",
              "000* 100* 200* 300*", "000* 100* 200* 300*", "000* 001* 100* 101*"},
    /* 56 */ {"000* 001* 100* 101* 200*", "000* 001* 100* 101* 200*", "000* 001* 100* 101* 200*",
              "000* 100* 200* 300* 400*", "000* 100* 200* 300* 400*", "000* 100* 200* 300* 400*",
              "000* 001* 100* 101* 200*"},
    /* 57 */ {"000* 001* 100* 101* 200* 201*", "000* 001* 100* 101* 200* 201*",
              "000* 001* 100* 101* 200* 201*", "000* 100* 200* 300* 400* 500*",
              "000* 100* 200* 300* 400* 500*", "000* 100* 200* 300* 400* 500*",
              "000* 001* 100* 101* 200* 201*"},
};
// clang-format on

// TS 36.211 Table 5.7.1-2, by the index modulo 16: the subframes, as digits.
constexpr std::array<std::string_view, 16> kFddSubframes = {
    "1", "4", "7", "1", "4", "7", "16", "27", "38", "147", "258", "369", "02468", "13579", "0123456789", "9"};

constexpr std::array<PreambleFormat, 5> kFormats = {{{0, 3168, 24576, 1, 839},
                                                     {1, 21024, 24576, 2, 839},
                                                     {2, 6240, 2 * 24576, 2, 839},
                                                     {3, 21024, 2 * 24576, 3, 839},
                                                     {4, 448, 4096, 1, 139}}};

/// Tables 5.7.1-2 and 5.7.1-3.
int format_number(Duplex duplex, int index) {
  if (duplex == Duplex::fdd) return index / 16;
  return index < 20 ? 0 : index < 30 ? 1 : index < 40 ? 2 : index < 48 ? 3 : 4;
}

std::string_view tdd_opportunities(const Cell& cell, int index) {
  return kTddOpportunities[index < 30 ? index : index - 10][cell.tdd.config];
}

bool is_fdd_occasion(int index, Tti tti) {
  const int row = index % 16;
  const bool even_frames_only = row < 3 || row == 15;
  if (even_frames_only && tti.sfn() % 2 != 0) return false;
  return kFddSubframes[row].find(static_cast<char>('0' + tti.subframe())) != std::string_view::npos;
}

/// Further opportunities in one subframe alternate between the band's edges; those in UpPTS stack up from one.
int tdd_first_prb(const Cell& cell, Tti tti, int frequency_index) {
  if (cell.pattern().is_special(tti)) {
    const int depth = kPrachPrbs * frequency_index;
    return is_even_uppts(cell, tti) ? depth : cell.prbs - kPrachPrbs - depth;
  }
  const int depth = cell.prach.frequency_offset + kPrachPrbs * (frequency_index / 2);
  return frequency_index % 2 == 0 ? depth : cell.prbs - kPrachPrbs - depth;
}

}  // namespace

PreambleFormat preamble_format(const Cell& cell) {
  return kFormats[format_number(cell.duplex, cell.prach.config_index)];
}

bool is_prach_index_allowed(const Cell& cell, int config_index) {
  if (config_index < 0 || config_index >= (cell.is_tdd() ? kTddIndices : 64)) return false;
  if (!cell.is_tdd())
    return config_index != 30 && config_index != 46 && (config_index < 60 || config_index > 62);
  if (format_number(cell.duplex, config_index) == 4 && uppts_symbols(cell) < 2) return false;
  return !tdd_opportunities(cell, config_index).empty();
}

Bounded<PrachOccasion, kMaxPrachs> prach_occasions(const Cell& cell, Tti tti) {
  Bounded<PrachOccasion, kMaxPrachs> occasions;
  if (!cell.is_tdd()) {
    if (is_fdd_occasion(cell.prach.config_index, tti)) occasions.push_back({cell.prach.frequency_offset, 0});
    return occasions;
  }
  const std::string_view row = tdd_opportunities(cell, cell.prach.config_index);
  for (size_t at = 0; at < row.size(); at += 5) {
    const auto digit = [&](size_t place) { return row[at + place] - '0'; };
    const int subframe = 5 * digit(2) + (row[at + 3] == '*' ? 1 : 2 + digit(3));
    if (subframe != tti.subframe() || (digit(1) != 0 && digit(1) != 1 + tti.sfn() % 2)) continue;
    occasions.push_back({tdd_first_prb(cell, tti, digit(0)), digit(0)});
  }
  return occasions;
}

PrbSet prach_prbs(const Cell& cell, Tti tti) {
  PrbSet prbs;
  const int subframes = preamble_format(cell).subframes;
  for (int earlier = 0; earlier < subframes; ++earlier) {
    for (const PrachOccasion& occasion : prach_occasions(cell, tti - earlier)) {
      prbs |= PrbSet({occasion.first_prb, kPrachPrbs});
    }
  }
  return prbs;
}

Tti response_window_start(const Cell& cell, Tti tti) { return tti + (preamble_format(cell).subframes - 1) + 3; }

}  // namespace ebb::lte
