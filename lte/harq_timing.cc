#include "lte/harq_timing.h"

#include <array>

namespace ebb::lte {
namespace {

constexpr int kPatterns = Pattern::kTddConfigs + 1;
using SetsBySubframe = std::array<AssociationSet, kSubframesPerFrame>;
using DelayTable = std::array<std::array<int, kSubframesPerFrame>, kPatterns>;

// TS 36.213 Table 10.1.3.1-1, then FDD.
constexpr std::array<SetsBySubframe, kPatterns> kAssociation = {{
    {{{}, {}, {6}, {}, {4}, {}, {}, {6}, {}, {4}}},
    {{{}, {}, {7, 6}, {4}, {}, {}, {}, {7, 6}, {4}, {}}},
    {{{}, {}, {8, 7, 4, 6}, {}, {}, {}, {}, {8, 7, 4, 6}, {}, {}}},
    {{{}, {}, {7, 6, 11}, {6, 5}, {5, 4}}},
    {{{}, {}, {12, 8, 7, 11}, {6, 5, 4, 7}}},
    {{{}, {}, {13, 12, 9, 8, 7, 5, 4, 11, 6}}},
    {{{}, {}, {7}, {7}, {5}, {}, {}, {7}, {7}, {}}},
    {{{4}, {4}, {4}, {4}, {4}, {4}, {4}, {4}, {4}, {4}}},
}};

struct EimtaSets {
  int reference;
  int sib1;
  SetsBySubframe sets;
};

// TS 36.213 Table 10.1.3.1-1A.
constexpr std::array<EimtaSets, 13> kEimtaAssociation = {{
    {2, 0, {{{}, {}, {7, 8, 4}, {}, {}, {}, {}, {7, 8, 4}}}},
    {2, 1, {{{}, {}, {8, 4}, {}, {}, {}, {}, {8, 4}}}},
    {2, 6, {{{}, {}, {6, 8, 4}, {}, {}, {}, {}, {8, 6, 4}}}},
    {4, 0, {{{}, {}, {12, 7, 11, 8}, {7, 4, 5, 6}}}},
    {4, 1, {{{}, {}, {12, 8, 11}, {7, 5, 6}}}},
    {4, 3, {{{}, {}, {12, 8}, {4, 7}}}},
    {4, 6, {{{}, {}, {12, 11, 8}, {4, 5, 6}}}},
    {5, 0, {{{}, {}, {12, 7, 11, 13, 8, 4, 9, 5}}}},
    {5, 1, {{{}, {}, {13, 12, 8, 11, 4, 9, 5}}}},
    {5, 2, {{{}, {}, {13, 12, 9, 11, 5}}}},
    {5, 3, {{{}, {}, {13, 12, 5, 4, 8, 9}}}},
    {5, 4, {{{}, {}, {13, 5, 4, 6, 9}}}},
    {5, 6, {{{}, {}, {13, 12, 11, 6, 8, 4, 9, 5}}}},
}};

// The association sets, seen from the downlink subframe.
constexpr DelayTable kAckDelay = [] {
  DelayTable delays{};
  for (int pattern = 0; pattern < kPatterns; ++pattern) {
    for (int n = 0; n < kSubframesPerFrame; ++n) {
      for (const int k : kAssociation[pattern][n]) delays[pattern][Tti(n - k).subframe()] = k;
    }
  }
  return delays;
}();

// TS 36.213 Table 8-2.
constexpr DelayTable kGrantDelay = {{
    {4, 6, 0, 0, 0, 4, 6, 0, 0, 0},
    {0, 6, 0, 0, 4, 0, 6, 0, 0, 4},
    {0, 0, 0, 4, 0, 0, 0, 0, 4, 0},
    {4, 0, 0, 0, 0, 0, 0, 0, 4, 4},
    {0, 0, 0, 0, 0, 0, 0, 0, 4, 4},
    {0, 0, 0, 0, 0, 0, 0, 0, 4, 0},
    {7, 7, 0, 0, 0, 7, 7, 0, 0, 5},
    {4, 4, 4, 4, 4, 4, 4, 4, 4, 4},
}};
// The delay of the UL index's low bit.
constexpr int kLateGrantDelay = 7;

// TS 36.213 Table 9.1.2-1.
constexpr DelayTable kPhichDelay = {{
    {0, 0, 4, 7, 6, 0, 0, 4, 7, 6},
    {0, 0, 4, 6, 0, 0, 0, 4, 6, 0},
    {0, 0, 6, 0, 0, 0, 0, 6, 0, 0},
    {0, 0, 6, 6, 6, 0, 0, 0, 0, 0},
    {0, 0, 6, 6, 0, 0, 0, 0, 0, 0},
    {0, 0, 6, 0, 0, 0, 0, 0, 0, 0},
    {0, 0, 4, 6, 6, 0, 0, 4, 7, 0},
    {4, 4, 4, 4, 4, 4, 4, 4, 4, 4},
}};

// How many uplink subframes of a frame come before each subframe, and before its end.
constexpr auto kUplinksBefore = [] {
  std::array<std::array<int, kSubframesPerFrame + 1>, kPatterns> counts{};
  for (int pattern = 0; pattern < kPatterns; ++pattern) {
    for (int n = 0; n < kSubframesPerFrame; ++n) {
      counts[pattern][n + 1] = counts[pattern][n] + (Pattern(pattern).has_uplink(Tti(n)) ? 1 : 0);
    }
  }
  return counts;
}();

Tti first_uplink_from(Pattern sib1, Tti tti) {
  while (!sib1.has_uplink(tti)) ++tti;
  return tti;
}

}  // namespace

const AssociationSet& association_set(Pattern reference, Tti ack_tti) {
  return kAssociation[reference.index()][ack_tti.subframe()];
}

const AssociationSet& eimta_association_set(const Cell& cell, Tti ack_tti) {
  static constexpr AssociationSet kNone;
  if (!cell.eimta) return kNone;
  for (const EimtaSets& row : kEimtaAssociation) {
    if (row.reference == cell.eimta->dl_reference && row.sib1 == cell.tdd.config) {
      return row.sets[ack_tti.subframe()];
    }
  }
  return kNone;
}

Tti ack_tti(Pattern reference, Tti tti) { return tti + kAckDelay[reference.index()][tti.subframe()]; }

int dl_processes(Pattern reference) {
  constexpr std::array kProcesses = {4, 7, 10, 9, 12, 15, 6, 8};
  return kProcesses[reference.index()];
}

Bounded<Tti, 2> granted_ttis(Pattern sib1, Tti tti, int ul_index) {
  const int delay = kGrantDelay[sib1.index()][tti.subframe()];
  if (delay == 0) return {};
  if (!has_ul_index(sib1)) return {tti + delay};
  Bounded<Tti, 2> ttis;
  if ((ul_index & kUlIndexMsb) != 0) ttis.push_back(tti + delay);
  if ((ul_index & kUlIndexLsb) != 0) ttis.push_back(tti + kLateGrantDelay);
  return ttis;
}

Tti phich_tti(Pattern sib1, Tti pusch_tti) {
  return pusch_tti + kPhichDelay[sib1.index()][pusch_tti.subframe()];
}

Tti next_pusch_tti(Pattern sib1, Tti pusch_tti) {
  const Tti phich = phich_tti(sib1, pusch_tti);
  // In configuration 0 only subframes 3 and 8, answered in 0 and 5 with I_PHICH = 0, take the table's delay.
  const bool late = has_ul_index(sib1) && pusch_tti.subframe() % 5 != 3;
  return phich + (late ? kLateGrantDelay : kGrantDelay[sib1.index()][phich.subframe()]);
}

int ul_processes(Pattern sib1) {
  constexpr std::array kProcesses = {7, 4, 2, 3, 2, 1, 6, 8};
  return kProcesses[sib1.index()];
}

int ul_process(Pattern sib1, Tti pusch_tti) {
  const auto& before = kUplinksBefore[sib1.index()];
  const int64_t frames = pusch_tti.frame_start().count() / kSubframesPerFrame;
  return modulo(frames * before.back() + before[pusch_tti.subframe()], ul_processes(sib1));
}

Tti msg3_tti(Pattern sib1, Tti tti, bool delay) {
  const Tti first = first_uplink_from(sib1, tti + 6);
  return delay ? first_uplink_from(sib1, first + 1) : first;
}

}  // namespace ebb::lte
