#include "config/sections/epdcch.h"

#include <algorithm>

#include "config/sections/cell.h"
#include "lte/control_region.h"

namespace ebb::config {
namespace {

using Prbs = decltype(lte::EpdcchSet::prbs);

void declare_set(Key& key, lte::EpdcchSet& set) {
  using lte::EpdcchType;
  key.automatic("prbs", set.prbs, list_of<int, Prbs>(whole(0, lte::kMaxPrbs - 1), Prbs::capacity()),
                "Its 2, 4 or 8 PRB pairs. auto is four, or two below 5 MHz, from both edges of the carrier.");
  key.value(
      "type", set.type,
      one_of<EpdcchType>({{"distributed", EpdcchType::distributed}, {"localized", EpdcchType::localized}}),
      "Whether an ECCE spreads over the pairs or stays in one.");
  key.automatic("scrambling_id", set.scrambling_id, whole(0, 503),
                "Seeds its scrambling and DMRS. auto is the PCI.");
  key.automatic("pucch_offset", set.pucch_offset, whole(0, 2047),
                "The first HARQ-ACK resource that follows from its ECCEs. auto is just past those of the PDCCH "
                "and of the set before.");
}

// The edges keep clear of the PBCH and the synchronisation signals, and give diversity.
Prbs auto_prbs(const lte::Cell& cell, int set) {
  const int each_edge = cell.prbs < 25 ? 1 : 2;
  Prbs prbs;
  for (int i = set * each_edge; i < (set + 1) * each_edge; ++i) {
    prbs.push_back(i);
    prbs.push_back(cell.prbs - 1 - i);
  }
  return prbs;
}

void settle_prbs(const Rules& rules, Prbs& prbs, const lte::Cell& cell) {
  std::sort(prbs.begin(), prbs.end());
  const auto refuse = [&](const std::string& why) {
    rules.refuse(
        prbs, why,
        fmt::format("{} different PRBs from 0 to {}", cell.prbs < 8 ? "2 or 4" : "2, 4 or 8", cell.prbs - 1));
  };
  if (prbs.size() != 2 && prbs.size() != 4 && prbs.size() != 8) {
    refuse(fmt::format("a set cannot have {} PRB pairs (TS 36.213 §9.1.4.4)", prbs.size()));
  }
  if (prbs.back() >= cell.prbs) refuse(fmt::format("PRB {} is outside the carrier", prbs.back()));
  if (const int* twice = std::adjacent_find(prbs.begin(), prbs.end()); twice != prbs.end()) {
    refuse(fmt::format("PRB {} is there twice", *twice));
  }
}

bool follows_a_control_region(const lte::Cell& cell, int symbol) {
  const lte::CfiRange cfis = lte::allowed_cfis(cell, lte::Tti(0));
  return symbol >= lte::control_symbols(cell, cfis.min) && symbol <= lte::control_symbols(cell, cfis.max);
}

constexpr const char* kNoSuchRegion =
    "is not where a control region of this bandwidth and PHICH duration can end (TS 36.211 Table 6.7-1)";

}  // namespace

void declare_epdcch(Key& parent, std::optional<lte::EpdcchConfig>& epdcch) {
  Key* key = parent.optional_section(
      "epdcch", epdcch,
      "The enhanced control channel, for UEs with `control: epdcch` (TS 36.211 §6.8A, TS 36.213 §9.1.4).");
  if (key == nullptr) return;
  epdcch->sets.resize(1);
  key->list("sets", epdcch->sets, lte::kMaxEpdcchSets,
            "One or two sets, which may overlap. With no list there is one.", declare_set);
  key->value("start_symbol", epdcch->start_symbol, optional(whole(1, 4), "auto"),
             "Where it and the PDSCHs that it assigns start. auto follows each subframe's CFI.");
  key->value("subframes", epdcch->subframes, subframe_set(),
             "Where UEs monitor it; elsewhere they use the PDCCH.");
}

void settle_epdcch(const Rules& rules, lte::Cell& cell) {
  if (!cell.epdcch) return;
  lte::EpdcchConfig& epdcch = *cell.epdcch;
  if (epdcch.sets.empty()) rules.refuse(epdcch.sets, "the list is empty", "one or two sets, or `epdcch: off`");
  for (int i = 0; i < epdcch.sets.size(); ++i) {
    lte::EpdcchSet& set = epdcch.sets[i];
    rules.fill(set.prbs, auto_prbs(cell, i));
    rules.fill(set.scrambling_id, cell.pci);
    settle_prbs(rules, set.prbs, cell);
  }
  rules.require(
      epdcch.start_symbol,
      [&] { return !epdcch.start_symbol || follows_a_control_region(cell, *epdcch.start_symbol); },
      kNoSuchRegion);
}

void check_start_symbol(const Rules& rules, const lte::Cell& cell, int& symbol) {
  rules.require(
      symbol, [&] { return follows_a_control_region(cell, symbol); }, kNoSuchRegion);
}

}  // namespace ebb::config
