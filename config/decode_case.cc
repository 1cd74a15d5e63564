#include "config/decode_case.h"

#include "config/sections/cell.h"
#include "config/sections/ue.h"
#include "config/text.h"
#include "config/yaml.h"
#include "lte/allocation.h"
#include "lte/pucch_resource.h"

namespace ebb::config {
namespace {

using Channel = Reception::Channel;
using lte::PucchFormat;

constexpr size_t kMaxReceptions = 4096;
constexpr int64_t kLastTti = 1'000'000'000;

Type<lte::Tti> tti() {
  return {fmt::format("10 × SFN + subframe, from 0 to {}", kLastTti),
          [](const Node& node) { return lte::Tti(read_whole(node, 0, kLastTti)); },
          [](const lte::Tti& value) { return plain_node(std::to_string(value.count())); }};
}

Type<lte::Rnti> rnti() { return whole<lte::Rnti>(1, 0xFFFF); }

void declare_pusch(Key& key, Reception& entry) {
  lte::Pusch& pusch = entry.pusch;
  key.required("rnti", pusch.rnti, rnti(), "Seeds the scrambler.");
  key.required("prb_start", pusch.prbs.start, whole(0, lte::kMaxPrbs - 1), "The first PRB.");
  key.required("prbs", pusch.prbs.count, whole(1, lte::kMaxPrbs), "How many.");
  key.required("mcs", entry.mcs, whole(0, 28), "I_MCS.");
  key.value("dmrs_field", pusch.dmrs_field, whole(0, 7), "The cyclic shift field of DCI 0.");
  key.value("shortened", pusch.shortened, boolean(), "The last symbol is left to SRS.");
  key.value("ack_bits", pusch.uci.ack_bits, whole(0, 20), "Of HARQ-ACK.");
  key.value("ri_bits", pusch.uci.ri_bits, whole(0, 2), "Of the rank indication.");
  key.value("cqi_bits", pusch.uci.cqi_bits[0], whole(0, 64), "Of CQI and PMI.");
  Key& beta = key.section("beta_index", "TS 36.213 Tables 8.6.3-1 to -3.");
  beta.value("ack", pusch.uci.beta.ack, whole(0, 14), "For HARQ-ACK.");
  beta.value("ri", pusch.uci.beta.ri, whole(0, 12), "For the rank indication.");
  beta.value("cqi", pusch.uci.beta.cqi, whole(2, 15), "For CQI and PMI.");
}

void declare_pucch(Key& key, lte::Pucch& pucch) {
  key.required("rnti", pucch.rnti, rnti(), "Seeds the scrambler of formats 2 and 3.");
  key.required("format", pucch.format,
               one_of<PucchFormat>({{"1", PucchFormat::f1},
                                    {"1a", PucchFormat::f1a},
                                    {"1b", PucchFormat::f1b},
                                    {"2", PucchFormat::f2},
                                    {"2a", PucchFormat::f2a},
                                    {"2b", PucchFormat::f2b},
                                    {"3", PucchFormat::f3}}),
               "The PUCCH format.");
  key.required("resource", pucch.resource, whole(0, 4095), "n_PUCCH of that format.");
  key.automatic("ack_bits", pucch.ack_bits, whole(0, 21), "Of HARQ-ACK.");
  key.value("cqi_bits", pucch.csi_bits, whole(0, 13), "Of the CSI report.");
  key.value("shortened", pucch.shortened, boolean(), "The last symbol is left to SRS.");
}

void declare_reception(Key& key, Reception& entry) {
  key.required("tti", entry.tti, tti(), "The subframe.");
  key.required("channel", entry.channel,
               one_of<Channel>({{"phich", Channel::phich},
                                {"pusch", Channel::pusch},
                                {"pucch", Channel::pucch},
                                {"prach", Channel::prach}}),
               "What to listen for.");
  if (entry.channel == Channel::phich) {
    key.required("group", entry.phich_group, whole(0, 99), "n_PHICH^group.");
    key.required("sequence", entry.phich_sequence, whole(0, 7), "n_PHICH^seq.");
  }
  if (entry.channel == Channel::pusch) declare_pusch(key, entry);
  if (entry.channel == Channel::pucch) declare_pucch(key, entry.pucch);
}

void declare_case(Key& root, DecodeCase& told, CellEntry& cell) {
  root.required("link", told.link, one_of<Link>({{"downlink", Link::downlink}, {"uplink", Link::uplink}}),
                "What was recorded.");
  root.required("recording", told.recording, text(), "The SigMF recording, named from the case's folder.");
  root.value("first_tti", told.first_tti, tti(), "The subframe that an uplink recording starts with.");
  declare_cell(root.section("cell", cell, "As an item of a cell file's `cells`."), cell);
  Key& ue = root.section("ue", "Whose downlink to decode.");
  ue.value("rnti", told.rnti, rnti(), "Whose DCIs to look for.");
  ue.value("transmission_mode", told.ue.transmission_mode, whole(1, 4), "Picks the DCI formats.");
  ue.value("p_a_db", told.ue.p_a_db, pdsch_power_offset(), "P_A.");
  ue.value("qam256", told.ue.dl_qam256, boolean(), "Picks the MCS table.");
  root.list("receive", told.receive, kMaxReceptions, "What else to listen for.", declare_reception);
}

void settle_pusch(const Rules& rules, lte::Pusch& pusch, const lte::Cell& cell) {
  lte::PrbRange& prbs = pusch.prbs;
  const std::string outside = fmt::format("goes past the carrier's {} PRBs", cell.prbs);
  rules.require(
      prbs.start, [&] { return prbs.start < cell.prbs; }, outside);
  const auto fits = [&] { return prbs.start + prbs.count <= cell.prbs; };
  rules.require(
      prbs.count, [&] { return fits() && lte::is_pusch_size(prbs.count); },
      fits() ? "has a prime factor above 5 (TS 36.211 §5.3.3)" : outside);
  pusch.uci.cqi_bits[1] = pusch.uci.cqi_bits[0];
  pusch.initial_prbs = prbs.count;
  pusch.initial_shortened = pusch.shortened;
}

// TS 36.211 Table 5.4-1, TS 36.212 §5.2.3.
void settle_pucch(const Rules& rules, lte::Pucch& pucch, const lte::Cell& cell) {
  const auto is = [&](auto... formats) { return ((pucch.format == formats) || ...); };
  const bool extended = cell.cyclic_prefix == lte::CyclicPrefix::extended;
  rules.require(
      pucch.format, [&] { return !extended || !is(PucchFormat::f2a, PucchFormat::f2b); },
      "does not exist with the extended cyclic prefix");
  const int least = is(PucchFormat::f1b, PucchFormat::f2b) ? 2 : is(PucchFormat::f1, PucchFormat::f2) ? 0 : 1;
  const int most = is(PucchFormat::f3) ? 21 : extended && is(PucchFormat::f2) ? 2 : least;
  rules.fill(pucch.ack_bits, least);
  rules.require(
      pucch.ack_bits, [&] { return pucch.ack_bits >= least && pucch.ack_bits <= most; },
      "does not suit the format");
  const bool has_csi = is(PucchFormat::f2, PucchFormat::f2a, PucchFormat::f2b);
  const int most_csi = !has_csi ? 0 : is(PucchFormat::f2) ? 13 - pucch.ack_bits : 13;
  rules.require(
      pucch.csi_bits, [&] { return (pucch.csi_bits > 0) == has_csi && pucch.csi_bits <= most_csi; },
      "does not suit the format");
  rules.require(
      pucch.resource, [&] { return lte::pucch_index(cell, pucch.format, pucch.resource) < cell.prbs; },
      fmt::format("lies outside the carrier's {} PRBs", cell.prbs));
}

void settle_reception(const Rules& rules, Reception& entry, const DecodeCase& told) {
  const bool is_downlink = told.link == Link::downlink;
  rules.require(
      entry.channel, [&] { return (entry.channel == Channel::phich) == is_downlink; }, "is on the other link");
  if (is_downlink) return;
  if (entry.tti < told.first_tti) {
    rules.refuse(entry.tti, "this is before the recording starts",
                 fmt::format("first_tti, {}, or later", told.first_tti.count()));
  }
  if (entry.channel == Channel::pusch) settle_pusch(rules, entry.pusch, told.cell);
  if (entry.channel == Channel::pucch) settle_pucch(rules, entry.pucch, told.cell);
}

}  // namespace

DecodeCase load_decode_case(const std::string& path, const std::vector<std::string>& overrides) {
  Node tree = parse_yaml(read_file(path), path);
  for (const std::string& assignment : overrides) apply_override(tree, assignment);

  DecodeCase told;
  CellEntry cell;
  Key root(tree);
  declare_case(root, told, cell);
  root.refuse_unknown_keys();
  Rules rules(root);
  settle_carrier(rules, cell);
  settle_layout(rules, cell.cell, {});
  told.cell = cell.cell;
  if (told.ue.dl_qam256) told.ue.category = kQam256Category;
  for (Reception& entry : told.receive) settle_reception(rules, entry, told);
  if (!told.recording.starts_with('/')) told.recording.insert(0, path.substr(0, path.rfind('/') + 1));
  return told;
}

}  // namespace ebb::config
