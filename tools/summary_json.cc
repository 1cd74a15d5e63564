#include "phy/dsp/simd.h"
#include "tools/summary.h"

namespace ebb::tools {
namespace {

Json figure(std::optional<double> value) { return value ? Json::rounded(*value, 4) : Json(); }

Json account_json(const sim::LinkSummary& link) {
  const sim::Account& account = link.account;
  return {{"blocks", account.blocks},
          {"delivered", account.delivered},
          {"dropped", account.dropped},
          {"false_acks", account.false_acks},
          {"abandoned", account.abandoned},
          {"in_flight", account.in_flight},
          {"retransmissions", account.retransmissions},
          {"corrupt", account.corrupt},
          {"duplicates", account.duplicates},
          {"corrupt_sdus", link.received.corrupt_sdus},
          {"duplicate_bytes", link.received.duplicate_bytes}};
}

Json ue_json(const sim::Summary& summary, const sim::UeSummary& ue) {
  const mac::UeStats& mac = ue.at_enb.mac;
  Json json = {{"rnti", ue.at_enb.rnti != 0 ? Json(ue.at_enb.rnti) : Json()},
               {"release", ue.profile.release},
               {"dl_mbps", figure(summary.mbps(ue.dl))},
               {"ul_mbps", figure(summary.mbps(ue.ul))},
               {"dl_bler", figure(ue.dl.account.bler())},
               {"ul_bler", figure(ue.ul.account.bler())},
               {"dl_file_mbps", figure(ue.dl.received.file_mbps())},
               {"ul_file_mbps", figure(ue.ul.received.file_mbps())},
               {"dl_delay_ms", figure(ue.dl.received.mean_delay_ms())},
               {"ul_delay_ms", figure(ue.ul.received.mean_delay_ms())},
               {"adaptive", ue.adaptive},
               {"connected", ue.at_enb.connected},
               {"connections", ue.at_enb.connections},
               {"cqi", mac.cqi},
               {"rank", mac.rank},
               {"dl_mcs", mac.dl.mcs},
               {"ul_mcs", mac.ul.mcs},
               {"pusch_snr_db", Json::rounded(mac.pusch_snr_db, 1)},
               {"pucch_snr_db", Json::rounded(mac.pucch_snr_db, 1)},
               {"power_headroom_db", Json::rounded(mac.power_headroom_db, 1)}};
  if (!ue.imsi.empty()) json.set("imsi", ue.imsi);
  if (ue.at_ue) {
    json.set("preambles", ue.at_ue->preambles)
        .set("rejections", ue.at_ue->rejections)
        .set("pages", ue.at_ue->pages)
        .set("si_blocks", ue.at_ue->si_blocks)
        .set("eimta_fallbacks", ue.at_ue->eimta_fallbacks)
        .set("asleep_subframes", ue.at_ue->asleep_subframes);
  }
  return json;
}

Json access_json(const mac::CellStats& mac) {
  return {{"ues", mac.ues},           {"preambles", mac.preambles},      {"backoffs", mac.backoffs},
          {"admitted", mac.admitted}, {"rejected", mac.rejected},        {"released", mac.released},
          {"pages", mac.pages},       {"pdcch_orders", mac.pdcch_orders}};
}

Json rrc_json(const upper::RrcStats& rrc) {
  return {{"connections", rrc.connections},
          {"setups", rrc.setups},
          {"rejects", rrc.rejects},
          {"reestablishments_rejected", rrc.reestablishments_rejected},
          {"reconfigurations", rrc.reconfigurations},
          {"links_lost", rrc.links_lost},
          {"procedures_failed", rrc.procedures_failed},
          {"messages_discarded", rrc.messages_discarded},
          {"packets_dropped", rrc.packets_dropped}};
}

Json core_json(const core::Status& core) {
  Json refusals = Json::object();
  for (int i = 0; i < core::kRefusals; ++i)
    refusals.set(core::name(static_cast<core::Refusal>(i)), core.refusals[i]);
  return {{"attached", core.attached},
          {"connections", core.connections},
          {"addresses_leased", core.addresses_leased},
          {"packets_held", core.packets_held},
          {"attaches", core.attaches},
          {"detaches", core.detaches},
          {"service_requests", core.service_requests},
          {"tracking_area_updates", core.tracking_area_updates},
          {"pages", core.pages},
          {"resynchronisations", core.resynchronisations},
          {"refusals", refusals},
          {"nas_discarded", core.nas_discarded},
          {"ul_packets", core.ul_packets},
          {"ul_spoofed", core.ul_spoofed},
          {"ul_dropped", core.ul_dropped},
          {"dl_packets", core.dl_packets},
          {"dl_dropped", core.dl_dropped},
          {"events_dropped", core.events_dropped}};
}

Json tallies_json(const sim::Summary& summary) {
  const sim::Counters& counters = summary.counters;
  return {
      {"dl_subframes", counters.dl_subframes},
      {"uplink_subframes", summary.mac.uplink_subframes},
      {"pucch_prbs", summary.mac.pucch_prbs},
      {"dcis", summary.mac.dcis},
      {"blocked_dcis", summary.mac.blocked_dcis},

      {"ul_dcis", counters.ul_dcis},
      {"epdcch_dcis", counters.epdcch_dcis},
      {"nonadaptive_retx", counters.nonadaptive_retx},
      {"overlay_indicators", counters.overlay_indicators},
      {"pusch_with_ack", counters.pusch_with_ack},
      {"pusch_ack_bits", counters.pusch_ack_bits},
      {"pusch_ack_elements", counters.pusch_ack_elements},
      {"acks_sent", counters.acks_sent},
      {"ack_errors", counters.ack_errors},
      {"csi_reports", counters.csi_reports},
      {"csi_errors", counters.csi_errors},
      {"disagreements", counters.disagreements},
      {"size_disagreements", counters.size_disagreements},
      {"unexplained_disagreements", counters.unexplained_disagreements},
      {"csi_age_ms", Json::array().push(figure(counters.csi_age_ms(0))).push(figure(counters.csi_age_ms(1)))}};
}

Json audit_json(const sim::Findings& findings) {
  Json counts = Json::object();
  for (size_t i = 0; i < sim::kCheckNames.size(); ++i) counts.set(sim::kCheckNames[i], findings.counts[i]);
  return {{"checks", counts},
          {"examples", findings.examples},
          {"contentions", findings.mishaps.contentions},
          {"strays", findings.mishaps.strays},
          {"stray_collisions", findings.mishaps.stray_collisions},
          {"unheard_preambles", findings.mishaps.unheard_preambles}};
}

}  // namespace

Json summary_json(const sim::Summary& summary) {
  const enb::Percentiles& tti_us = summary.metrics.tti_us;
  Json ues = Json::array();
  for (const sim::UeSummary& ue : summary.ues) ues.push(ue_json(summary, ue));
  Json json = {{"subframes", summary.metrics.subframes},
               {"simd", phy::simd_target()},
               {"phy", summary.phy == sim::PhyKind::samples ? "samples" : "model"},
               {"dl_mbps", figure(summary.mbps(summary.dl))},
               {"ul_mbps", figure(summary.mbps(summary.ul))},
               {"dl_file_mbps", figure(summary.dl.received.file_mbps())},
               {"ul_file_mbps", figure(summary.ul.received.file_mbps())},
               {"violations", summary.violations()},
               {"corrupt_blocks", summary.corrupt_blocks()},
               {"late_subframes", summary.metrics.late_subframes},
               {"tti_us", Json{{"p50", tti_us.p50},
                               {"p99", tti_us.p99},
                               {"max", tti_us.max},
                               {"mean", summary.metrics.tti_histogram.mean_us()}}},
               {"dl_fairness", figure(summary.fairness(&sim::UeSummary::dl))},
               {"ul_fairness", figure(summary.fairness(&sim::UeSummary::ul))},
               {"pattern_changes", summary.mac.pattern_changes},
               {"access", access_json(summary.mac)}};
  if (summary.rrc) json.set("rrc", rrc_json(*summary.rrc));
  if (summary.core) json.set("core", core_json(*summary.core));
  if (summary.findings) {
    json.set("frames_by_config", std::vector(summary.frames.begin(), summary.frames.end()))
        .set("ledger", {{"dl", account_json(summary.dl)},
                        {"ul", account_json(summary.ul)},
                        {"discrepancies", summary.discrepancies}})
        .set("counters", tallies_json(summary))
        .set("audit", audit_json(*summary.findings));
  }
  return json.set("ues", ues);
}

}  // namespace ebb::tools
