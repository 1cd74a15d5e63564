#include "lte/channel_selection.h"

#include <algorithm>
#include <array>
#include <string_view>

namespace ebb::lte {
namespace {

struct Row {
  std::string_view states;  // A is ACK, N is NACK, D is DTX, and a dot is NACK or DTX.
  int channel;
  unsigned bits;
};

constexpr Row kRelease8Two[] = {
    {"AA", 1, 0b11}, {"A.", 0, 0b01}, {".A", 1, 0b00}, {".N", 1, 0b10}, {"ND", 0, 0b10}};
constexpr Row kRelease8Three[] = {{"AAA", 2, 0b11}, {"AA.", 1, 0b11}, {"A.A", 0, 0b11}, {"A..", 0, 0b01},
                                  {".AA", 2, 0b10}, {".A.", 1, 0b00}, {"..A", 2, 0b00}, {"DDN", 2, 0b01},
                                  {"DN.", 1, 0b10}, {"N..", 0, 0b10}};
constexpr Row kRelease8Four[] = {{"AAAA", 1, 0b11}, {"AAA.", 1, 0b10}, {"..ND", 2, 0b11}, {"AA.A", 1, 0b10},
                                 {"NDDD", 0, 0b10}, {"AA..", 1, 0b10}, {"A.AA", 3, 0b01}, {"...N", 3, 0b11},
                                 {"A.A.", 2, 0b01}, {"A..A", 0, 0b01}, {"A...", 0, 0b11}, {".AAA", 3, 0b01},
                                 {".NDD", 1, 0b00}, {".AA.", 2, 0b10}, {".A.A", 3, 0b10}, {".A..", 1, 0b01},
                                 {"..AA", 3, 0b01}, {"..A.", 2, 0b00}, {"...A", 3, 0b00}};

constexpr Row kRelease10Two[] = {{"AA", 1, 0b10}, {"A.", 0, 0b11}, {".A", 1, 0b01}, {"N.", 0, 0b00}};
constexpr Row kRelease10Three[] = {{"AAA", 2, 0b11}, {"AA.", 1, 0b10}, {"A.A", 2, 0b10}, {"A..", 0, 0b11},
                                   {".AA", 2, 0b01}, {".A.", 1, 0b01}, {"..A", 2, 0b00}, {"N..", 0, 0b00}};
constexpr Row kRelease10Four[] = {{"AAAA", 1, 0b11}, {"AAA.", 2, 0b11}, {"AA.A", 0, 0b10}, {"AA..", 1, 0b10},
                                  {"A.AA", 3, 0b11}, {"A.A.", 2, 0b10}, {"A..A", 0, 0b01}, {"A...", 0, 0b11},
                                  {".AAA", 1, 0b00}, {".AA.", 2, 0b01}, {".A.A", 3, 0b10}, {".A..", 1, 0b01},
                                  {"..AA", 3, 0b01}, {"..A.", 2, 0b00}, {"...A", 3, 0b00}, {"N...", 0, 0b00}};

constexpr Row kFddTwo[] = {{"AA", 1, 0b11}, {"A.", 0, 0b11}, {".A", 1, 0b00}, {"N.", 0, 0b00}};
constexpr Row kFddThree[] = {{"AAA", 1, 0b11}, {"A.A", 1, 0b10}, {".AA", 1, 0b01}, {"..A", 2, 0b11},
                             {"AA.", 0, 0b11}, {"A..", 0, 0b10}, {".A.", 0, 0b01}, {"..N", 2, 0b00},
                             {"N.D", 0, 0b00}, {".ND", 0, 0b00}};
constexpr Row kFddFour[] = {{"AAAA", 1, 0b11}, {"A.AA", 2, 0b01}, {".AAA", 1, 0b01}, {"..AA", 3, 0b11},
                            {"AAA.", 1, 0b10}, {"A.A.", 2, 0b00}, {".AA.", 1, 0b00}, {"..A.", 3, 0b10},
                            {"AA.A", 2, 0b11}, {"A..A", 2, 0b10}, {".A.A", 3, 0b01}, {"...A", 3, 0b00},
                            {"AA..", 0, 0b11}, {"A...", 0, 0b10}, {".A..", 0, 0b01}, {".N..", 0, 0b00},
                            {"N...", 0, 0b00}};

struct Point {
  int channel;
  unsigned bits;
};
// By the secondary's run, then the primary's.
constexpr Point kRunPoints[4][4] = {{{0, 0b00}, {0, 0b11}, {1, 0b01}, {1, 0b10}},
                                    {{2, 0b00}, {2, 0b10}, {2, 0b01}, {2, 0b11}},
                                    {{3, 0b00}, {0, 0b01}, {3, 0b10}, {0, 0b10}},
                                    {{3, 0b01}, {3, 0b11}, {1, 0b00}, {1, 0b11}}};

std::span<const Row> rows_of(SelectionTables tables, int size) {
  using Rows = std::span<const Row>;
  static constexpr std::array<Rows, 3> kRelease8 = {kRelease8Two, kRelease8Three, kRelease8Four};
  static constexpr std::array<Rows, 3> kRelease10 = {kRelease10Two, kRelease10Three, kRelease10Four};
  static constexpr std::array<Rows, 3> kFdd = {kFddTwo, kFddThree, kFddFour};
  if (tables == SelectionTables::fdd) return kFdd[size - 2];
  return (tables == SelectionTables::release8 ? kRelease8 : kRelease10)[size - 2];
}

bool matches(char letter, AckState state) {
  return letter == '.' ? state != AckState::ack : letter == "DNA"[static_cast<int>(state)];
}

unsigned acks_of(const Row& row) {
  unsigned acks = 0;
  for (size_t i = 0; i < row.states.size(); ++i) acks |= (row.states[i] == 'A' ? 1U : 0U) << i;
  return acks;
}

}  // namespace

std::optional<Selection> select_channel(SelectionTables tables, std::span<const AckState> states) {
  for (const Row& row : rows_of(tables, static_cast<int>(states.size()))) {
    if (std::equal(row.states.begin(), row.states.end(), states.begin(), matches)) {
      return Selection{row.channel, Bits(row.bits, 2)};
    }
  }
  return std::nullopt;
}

unsigned selected_acks(SelectionTables tables, int size, const Selection& selection, unsigned possible) {
  const unsigned bits = selection.bits.field(0, 2);
  std::optional<unsigned> certain;
  for (const Row& row : rows_of(tables, size)) {
    if (row.channel != selection.channel || row.bits != bits) continue;
    const unsigned acks = acks_of(row);
    if ((acks & ~possible) == 0) certain = certain.value_or(acks) & acks;
  }
  return certain.value_or(0);
}

int run_of(std::span<const AckState> states) {
  const auto is = [](AckState wanted) { return [wanted](AckState state) { return state == wanted; }; };
  const auto end = std::find_if_not(states.begin(), states.end(), is(AckState::ack));
  const int acks = static_cast<int>(end - states.begin());
  if (acks == 1 && states.size() == 4) return std::all_of(end, states.end(), is(AckState::dtx)) ? 1 : 0;
  return acks == 4 ? 1 : acks;
}

Selection select_runs(Runs runs) {
  const Point& point = kRunPoints[runs[1]][runs[0]];
  return {point.channel, Bits(point.bits, 2)};
}

Runs selected_runs(const Selection& selection) {
  for (int both = 0; both < 16; ++both) {
    if (const Runs runs = {both / 4, both % 4}; select_runs(runs) == selection) return runs;
  }
  return {};
}

}  // namespace ebb::lte
