// Bearers, the MAC's configuration and secondary cells.

#include "upper/rrc/elements.h"

namespace ebb::rrc {
namespace {

/// From `first` to `turn` in steps of 5 ms, and from there to `last` in steps of `step`.
template <int first, int turn, int step, int last>
constexpr auto kTimerValues = [] {
  std::array<int, (turn - first) / 5 + 1 + (last - turn) / step> values{};
  int next = first;
  for (int& value : values) {
    value = next;
    next += next < turn ? 5 : step;
  }
  return values;
}();

void describe_reordering(Uper& io, int& ms) { io.enumerated(ms, kTimerValues<0, 100, 10, 200>, 1); }

void describe_rlc(Uper& io, rlc::AmConfig& am) {
  io.enumerated(am.poll_retransmit_ms, kTimerValues<5, 250, 50, 500>, 9);
  io.enumerated(am.poll_pdus, {4, 8, 16, 32, 64, 128, 256, rlc::kNever});
  io.enumerated(am.poll_bytes,
                {25'000, 50'000, 75'000, 100'000, 125'000, 250'000, 375'000, 500'000, 750'000, 1'000'000,
                 1'250'000, 1'500'000, 2'000'000, 3'000'000, rlc::kNever},
                1);
  io.enumerated(am.max_retransmissions, {1, 2, 3, 4, 6, 8, 16, 32});
  describe_reordering(io, am.reordering_ms);
  io.enumerated(am.status_prohibit_ms, kTimerValues<0, 250, 50, 500>, 8);
}

void describe_rlc(Uper& io, rlc::UmConfig& um) {
  io.enumerated(um.send_sn_bits, {5, 10});
  io.enumerated(um.receive_sn_bits, {5, 10});
  describe_reordering(io, um.reordering_ms);
}

// PDCP-Config
void describe_pdcp(Uper& io, bool acknowledged) {
  Sequence pdcp(io, 3, Extensible{});
  pdcp.lacks();
  if (pdcp.has(acknowledged)) io.expect(0, 2);   // statusReportRequired: no
  if (pdcp.has(!acknowledged)) io.expect(1, 2);  // len12bits
  io.expect(0, 2);                               // headerCompression: notUsed
}

// LogicalChannelConfig
void describe_channel(Uper& io, lte::LogicalChannel& channel) {
  Sequence config(io, 1, Extensible{});
  config.needs();
  Sequence uplink(io, 1);
  io.integer(channel.priority, 1, 16);
  io.enumerated(channel.guaranteed_kbps, kPrioritisedKbps, 8);
  io.index(1, 8);  // bucketSizeDuration: 100 ms
  if (uplink.has(true)) io.integer(channel.group, 0, 3);
}

// DRB-ToAddMod
void describe_drb(Uper& io, Drb& drb) {
  Sequence bearer(io, 5, Extensible{});
  if (bearer.has(true)) io.integer(drb.eps_bearer, 0, 15);
  io.integer(drb.identity, 1, 32);
  if (bearer.has(true)) describe_pdcp(io, drb.rlc.index() == 0);
  bearer.needs();
  const int mode = io.extensible_index(static_cast<int>(drb.rlc.index()), 4);
  io.require(mode <= 1);  // am, um-Bi-Directional
  if (io.reading() && mode == 1) drb.rlc = rlc::UmConfig{};
  std::visit([&](auto& config) { describe_rlc(io, config); }, drb.rlc);
  if (bearer.has(true)) io.integer(drb.channel.lcid, 3, 10);
  if (bearer.has(true)) describe_channel(io, drb.channel);
}

// SRB-ToAddMod
void describe_srb(Uper& io, int& identity) {
  Sequence bearer(io, 2, Extensible{});
  io.integer(identity, 1, 2);
  for (int i = 0; i < 2; ++i) {
    bearer.needs();
    io.expect(1, 2);  // defaultValue, for RLC and for the logical channel
  }
}

// DRX-Config
void describe_drx(Uper& io, std::optional<lte::DrxConfig>& drx, int& offset) {
  if (!io.setup(drx)) return;
  Sequence(io, 1).lacks();  // shortDRX
  io.enumerated(drx->on_duration, {1, 2, 3, 4, 5, 6, 8, 10, 20, 30, 40, 50, 60, 80, 100, 200});
  io.enumerated(drx->inactivity,
                {1, 2, 3, 4, 5, 6, 8, 10, 20, 30, 40, 50, 60, 80, 100, 200, 300, 500, 750, 1280, 1920, 2560},
                10);
  io.enumerated(drx->retransmission, {1, 2, 4, 6, 8, 16, 24, 33});
  io.enumerated(drx->cycle_ms, {10, 20, 32, 40, 64, 80, 128, 160, 256, 320, 512, 640, 1024, 1280, 2048, 2560});
  io.integer(offset, 0, drx->cycle_ms - 1);
}

// MAC-MainConfig
void describe_mac(Uper& io, MacConfig& mac) {
  Sequence config(io, 3, Extensible{4});
  config.needs();
  Sequence uplink(io, 2);
  if (uplink.has(true))
    io.enumerated(mac.max_ul_transmissions, {1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 28}, 2);
  if (uplink.has(true)) io.index(3, 16);  // periodicBSR-Timer: 20 ms
  io.index(0, 8);                         // retxBSR-Timer: 320 ms
  io.expect(0, 2);                        // ttiBundling: no
  if (config.has(true)) describe_drx(io, mac.drx, mac.drx_offset);
  describe_time_alignment(io, mac.time_alignment_ms);
  if (config.has(true) && io.setup(true)) {
    io.index(3, 8);  // periodicPHR-Timer: 100 ms
    io.index(4, 8);  // prohibitPHR-Timer: 100 ms
    io.index(1, 4);  // dl-PathlossChange: 3 dB
  }
  config.other_additions(1);
  config.addition(mac.extended_phr, [&] {
    if (!Sequence(io, 1).has(true)) return;
    Sequence v1020(io, 3);
    v1020.lacks(2);  // With no timer, a secondary is active until it is told otherwise.
    v1020.flag(mac.extended_phr);
  });
}

void describe_interval(Uper& io, int& ms) {
  io.enumerated(ms, {10, 20, 32, 40, 64, 80, 128, 160, 320, 640}, 6);
}

// SPS-Config
void describe_sps(Uper& io, SpsSetup& sps) {
  Sequence config(io, 3);
  if (config.has(true)) io.bit_string(sps.rnti, 16);
  if (config.has(sps.dl_interval_ms)) {
    io.require(io.setup(true));
    const Sequence downlink(io, 0, Extensible{});
    describe_interval(io, *sps.dl_interval_ms);
    io.require(io.number(lte::kSpsProcesses, 1, 8) == lte::kSpsProcesses);
    io.expect(3, 4);  // Four items.
    for (int& resource : sps.ack) io.integer(resource, 0, 2047);
  }
  if (config.has(sps.ul_interval_ms)) {
    io.require(io.setup(true));
    Sequence uplink(io, 2, Extensible{});
    describe_interval(io, *sps.ul_interval_ms);
    int release_after = lte::kSpsImplicitRelease;
    io.enumerated(release_after, {2, 3, 4, 8});
    uplink.lacks(2);
  }
}

// The ul-Configuration of RadioResourceConfigCommonSCell. A secondary has no SRS and no PRACH.
void describe_common_uplink(Uper& io, SecondaryConfig& config) {
  Sequence uplink(io, 2);
  Sequence(io, 2).lacks(2);  // At the band's own spacing, and as wide as the downlink.
  io.number(1, 1, 32);       // additionalSpectrumEmissionSCell: none
  if (uplink.has(true)) io.integer(config.max_dbm, -30, 33);
  io.integer(config.p0_pusch_dbm, -126, 24);
  describe_alpha(io, config.alpha_percent);
  describe_srs(io, config.cell.srs);
  io.in_order(config.cell.cyclic_prefix, 2);
  uplink.lacks();
  describe_pusch(io, config.cell.pusch, config.ul_qam64);
}

// RadioResourceConfigCommonSCell
void describe_common(Uper& io, SecondaryConfig& config) {
  lte::Cell& cell = config.cell;
  Sequence common(io, 1, Extensible{3});
  Sequence downlink(io, 2);
  describe_bandwidth(io, cell.prbs);
  io.enumerated(cell.ports, {1, 2, 4}, 1);
  downlink.lacks();
  io.in_order(cell.phich.duration, 2);
  int sixths = static_cast<int>(cell.phich.ng);
  io.enumerated(sixths, {1, 3, 6, 12});
  cell.phich.ng = static_cast<lte::PhichNg>(sixths);
  describe_pdsch(io, cell.pdsch, config.reference_signal_dbm);
  cell.duplex = downlink.has(cell.is_tdd()) ? lte::Duplex::tdd : lte::Duplex::fdd;
  if (cell.is_tdd()) describe_tdd(io, cell);
  common.flag(config.has_uplink);
  if (config.has_uplink) describe_common_uplink(io, config);

  common.other_additions(1);
  common.addition(has_late_special_subframe(cell), [&] {
    Sequence group(io, 4);
    group.lacks(2);
    if (group.has(true)) describe_late_special_subframe(io, cell.tdd.special_subframe);
  });
  common.addition(config.has_uplink && config.ul_qam64, [&] { Sequence(io, 1).has(true); });
}

}  // namespace

// RadioResourceConfigDedicated
void describe(Uper& io, RadioConfig& config) {
  Sequence radio(io, 6, Extensible{});
  if (radio.has(config.srb)) {
    io.expect(0, 2);  // One item.
    describe_srb(io, *config.srb);
  }
  if (radio.has(config.drb)) {
    io.expect(0, 11);
    describe_drb(io, *config.drb);
  }
  radio.lacks();
  radio.needs();
  io.expect(0, 2);  // explicitValue
  describe_mac(io, config.mac);
  if (radio.has(config.sps)) describe_sps(io, *config.sps);
  radio.needs();
  describe(io, config.physical);
}

// SCellToAddMod
void describe(Uper& io, SecondaryConfig& config, std::optional<CsiTriggers>& triggers) {
  lte::Cell& cell = config.cell;
  Sequence secondary(io, 3, Extensible{2});
  io.integer(config.index, 1, 7);
  secondary.needs();
  io.integer(cell.pci, 0, 503);
  const int early_earfcn = io.number(std::min(cell.earfcn, kLastEarlyEarfcn), 0, kLastEarlyEarfcn);
  if (io.reading()) cell.earfcn = early_earfcn;
  secondary.needs();
  describe_common(io, config);
  config.serving.prbs = cell.prbs;
  config.serving.pattern = cell.pattern();
  secondary.needs();
  {
    Sequence dedicated(io, 1, Extensible{});
    dedicated.needs();
    describe_physical(io, config, triggers);
  }
  secondary.addition(cell.earfcn > kLastEarlyEarfcn, [&] {
    if (Sequence(io, 1).has(true)) io.integer(cell.earfcn, kLastEarlyEarfcn + 1, 262143);
  });
}

}  // namespace ebb::rrc
