#include "upper/rrc/system_information.h"

#include <array>
#include <numeric>

#include "lte/band.h"
#include "upper/rrc/elements.h"

namespace ebb::rrc {
namespace {

// The alternatives of sib-TypeAndInfo.
constexpr int kSib2 = 0;
constexpr int kSib3 = 1;
constexpr int kRootSibs = 10;

void describe_rx_level(Uper& io, int& dbm) {
  io.require(dbm % 2 == 0 || io.reading());
  dbm = 2 * io.number(dbm / 2, -70, -22);
}

// cellAccessRelatedInfo
void describe_access(Uper& io, Broadcast& broadcast) {
  Sequence access(io, 1);
  lte::Bounded<upper::Plmn, 1> plmns = {broadcast.plmn};
  io.list(plmns, 1, 6, [&](upper::Plmn& plmn) {
    describe(io, plmn);
    io.index(1, 2);  // notReserved
  });
  broadcast.plmn = plmns[0];
  io.bit_string(broadcast.tac, 16);
  io.bit_string(broadcast.cell_identity, 28);
  io.index(1, 2);  // notBarred
  io.index(0, 2);  // intraFreqReselection: allowed
  io.bits(0, 1);   // csg-Indication
  if (access.has_other()) io.skip(27);
}

// SchedulingInfoList. SIB2 is in the first message without saying so, and SIB3 in the last.
void describe_schedule(Uper& io, lte::SiConfig& si) {
  si.messages = io.number(std::min(si.messages, 2), 1, 32);
  for (int message = 0; message < si.messages; ++message) {
    int period = si.period_frames;
    io.enumerated(message == 0 ? si.period_frames : period, {8, 16, 32, 64, 128, 256, 512});
    const int sibs = io.number(message == si.messages - 1 ? 1 : 0, 0, 31);
    for (int i = 0; i < sibs; ++i) io.extensible_index(0, 16);  // sibType3
  }
}

// SystemInformationBlockType1-v890-IEs and those that follow.
void describe_sib1_extensions(Uper& io, Acquired& si) {
  Sequence v890(io, 2);
  if (v890.has(si.band > kLastEarlyBand)) {
    io.contained([&] {
      Sequence v8h0(io, 2);
      if (v8h0.has_other()) io.skip(6 * io.number(1, 1, 8));  // multiBandInfoList
      if (!v8h0.has(true)) return;
      Sequence v9e0(io, 3);
      if (v9e0.has(true)) io.integer(si.band, kLastEarlyBand + 1, kLastBand);
    });
  }
  if (!v890.has(has_late_special_subframe(si.cell))) return;
  Sequence v920(io, 3);
  v920.other_flags(1);
  if (v920.has_other()) io.skip(io.bits(0, 1) != 0 ? 5 + 3 : 5);  // q-QualMin, and its offset
  if (!v920.has(true)) return;
  Sequence v1130(io, 3);
  if (v1130.has(true)) describe_late_special_subframe(io, si.cell.tdd.special_subframe);
}

void describe_sib1(Uper& io, Acquired& si, int value_tag) {
  Sequence sib1(io, 3);
  describe_access(io, si.broadcast);
  {
    Sequence selection(io, 1);
    describe_rx_level(io, si.broadcast.min_rx_level_dbm);
    if (selection.has_other()) io.number(1, 1, 8);
  }
  if (sib1.has(true)) io.integer(si.broadcast.power.max_dbm, -30, 33);
  const int early_band = io.number(std::min(si.band, kLastEarlyBand), 1, kLastEarlyBand);
  if (io.reading()) si.band = early_band;
  describe_schedule(io, si.cell.si);
  si.cell.duplex = sib1.has(si.cell.is_tdd()) ? lte::Duplex::tdd : lte::Duplex::fdd;
  if (si.cell.is_tdd()) describe_tdd(io, si.cell);
  io.enumerated(si.cell.si.window_ms, {1, 2, 5, 10, 15, 20, 40});
  io.number(value_tag, 0, 31);
  if (sib1.has(si.band > kLastEarlyBand || has_late_special_subframe(si.cell)))
    describe_sib1_extensions(io, si);
  si.has_sib1 = true;
}

// RACH-ConfigCommon
void describe_rach(Uper& io, lte::RachConfig& rach, Power& power) {
  const Sequence common(io, 0, Extensible{});
  Sequence preambles(io, 1);
  io.enumerated(rach.contention_preambles, {4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60, 64});
  if (preambles.has_other()) {
    const Sequence group_a(io, 0, Extensible{});
    io.skip(4 + 2 + 3);
  }
  io.index(1, 4);  // powerRampingStep: 2 dB
  io.enumerated(power.preamble_dbm,
                {-120, -118, -116, -114, -112, -110, -108, -106, -104, -102, -100, -98, -96, -94, -92, -90});
  io.enumerated(rach.max_preambles, {3, 4, 5, 6, 7, 8, 10, 20, 50, 100, 200});
  io.enumerated(rach.response_window_ms, {2, 3, 4, 5, 6, 7, 8, 10});
  io.enumerated(rach.contention_timer_ms, {8, 16, 24, 32, 40, 48, 56, 64});
  io.integer(rach.max_msg3_transmissions, 1, 8);
}

// UplinkPowerControlCommon. Each PUCCH format has the offset nearest to 0 dB.
void describe_power(Uper& io, Power& power) {
  io.integer(power.p0_pusch_dbm, -126, 24);
  describe_alpha(io, power.alpha_percent);
  io.integer(power.p0_pucch_dbm, -127, -96);
  io.index(1, 3);       // 1
  io.index(0, 3);       // 1b: 1 dB
  io.index(1, 4);       // 2
  io.index(1, 3);       // 2a
  io.index(1, 3);       // 2b
  io.number(4, -1, 6);  // deltaPreambleMsg3: 8 dB
}

// RadioResourceConfigCommonSIB
void describe_common(Uper& io, lte::Cell& cell, Broadcast& broadcast) {
  Sequence common(io, 0, Extensible{3});
  describe_rach(io, cell.rach, broadcast.power);
  io.index(1, 4);  // modificationPeriodCoeff: 4
  io.enumerated(cell.paging.cycle_frames, {32, 64, 128, 256});
  io.index(2, 8);  // nB: T
  io.integer(cell.prach.root_sequence, 0, 837);
  io.integer(cell.prach.config_index, 0, 63);
  io.bits(0, 1);  // highSpeedFlag
  io.integer(cell.prach.zero_correlation_zone, 0, 15);
  io.integer(cell.prach.frequency_offset, 0, 94);
  describe_pdsch(io, cell.pdsch, broadcast.power.reference_signal_dbm);
  describe_pusch(io, cell.pusch, broadcast.ul_qam64);
  io.integer(cell.pucch.delta_shift, 1, 3);
  io.integer(cell.pucch.n_rb_cqi, 0, 98);
  io.integer(cell.pucch.n_cs_an, 0, 7);
  io.integer(cell.pucch.n1_an, 0, 2047);
  describe_srs(io, cell.srs);
  describe_power(io, broadcast.power);
  io.in_order(cell.cyclic_prefix, 2);

  common.addition(true, [&] {
    if (!Sequence(io, 1).has(true)) return;
    io.index(1, 8);  // deltaF-PUCCH-Format3: 0 dB
    io.index(0, 4);  // deltaF-PUCCH-Format1bCS: 1 dB
  });
  common.other_additions(1);
  common.addition(broadcast.ul_qam64, [&] { Sequence(io, 1).has(true); });  // enable64QAM-v1270
}

// UE-TimersAndConstants
void describe_timers(Uper& io, UeTimers& timers) {
  const Sequence sequence(io, 0, Extensible{});
  for (int* ms : {&timers.t300_ms, &timers.t301_ms})
    io.enumerated(*ms, {100, 200, 300, 400, 600, 1000, 1500, 2000});
  io.enumerated(timers.t310_ms, {0, 50, 100, 200, 500, 1000, 2000});
  io.enumerated(timers.n310, {1, 2, 3, 4, 6, 8, 10, 20});
  io.enumerated(timers.t311_ms, {1000, 3000, 5000, 10000, 15000, 20000, 30000});
  io.enumerated(timers.n311, {1, 2, 3, 4, 5, 6, 8, 10});
}

void describe_sib2(Uper& io, Acquired& si) {
  Sequence sib2(io, 2, Extensible{});
  if (sib2.has_other()) {
    Sequence barring(io, 2);
    io.skip(1);
    for (int i = 0; i < 2; ++i) io.skip(barring.has_other() ? 4 + 3 + 5 : 0);
  }
  describe_common(io, si.cell, si.broadcast);
  describe_timers(io, si.broadcast.timers);
  Sequence uplink(io, 2);  // Its carrier is at the band's own spacing, and as wide as the downlink.
  if (uplink.has_other()) io.skip(16);
  if (uplink.has_other()) io.index(0, 6);
  io.number(1, 1, 32);  // additionalSpectrumEmission: none
  for (int mbsfn = sib2.has_other() ? io.number(1, 1, 8) : 0; mbsfn > 0; --mbsfn) {
    io.skip(3 + 3);
    io.skip(io.index(0, 2) == 0 ? 6 : 24);
  }
  int alignment_ms = 0;  // The setup brings the timer that counts.
  describe_time_alignment(io, alignment_ms);
  si.has_sib2 = true;
}

// Says no more than it must: the cell has no neighbours.
void describe_sib3(Uper& io, Acquired& si) {
  const Sequence sib3(io, 0, Extensible{});
  Sequence common(io, 1);
  io.index(2, 16);                                         // q-Hyst: 2 dB
  if (common.has_other()) io.skip(3 + 3 + 4 + 4 + 2 + 2);  // speedStateReselectionPars
  Sequence serving(io, 1);
  if (serving.has_other()) io.number(0, 0, 31);
  io.number(0, 0, 31);  // threshServingLow
  io.number(7, 0, 7);   // cellReselectionPriority
  Sequence intra(io, 4);
  int level_dbm = si.broadcast.min_rx_level_dbm;
  describe_rx_level(io, level_dbm);
  if (intra.has_other()) io.number(0, -30, 33);
  if (intra.has_other()) io.number(0, 0, 31);
  if (intra.has_other()) io.index(0, 6);
  io.bits(0, 1);       // presenceAntennaPort1
  io.bits(1, 2);       // neighCellConfig: no MBSFN
  io.number(1, 0, 7);  // t-ReselectionEUTRA
  if (intra.has_other()) io.skip(2 + 2);
  si.has_sib3 = true;
}

void describe_si_message(Uper& io, Acquired& si, int first_sib, int sibs) {
  io.expect(0, 2);     // systemInformation-r8
  other_flags(io, 1);  // nonCriticalExtension
  sibs = io.number(sibs, 1, 32);
  for (int i = 0; i < sibs; ++i) {
    const int sib = io.extensible_index(first_sib + i, kRootSibs);
    if (sib == kSib2) {
      describe_sib2(io, si);
    } else if (sib == kSib3) {
      describe_sib3(io, si);
    } else if (sib == kRootSibs) {
      io.skip_contained();
    } else {
      return;  // Its length is unknown, so nothing after it can be read.
    }
  }
}

// BCCH-DL-SCH-Message
void describe_bcch(Uper& io, Acquired& si, int index, int value_tag) {
  io.expect(0, 2);
  if (io.index(index == 0 ? 1 : 0, 2) == 1) return describe_sib1(io, si, value_tag);
  describe_si_message(io, si, index == 1 ? kSib2 : kSib3, si.cell.si.messages == 1 ? 2 : 1);
}

/// A phone keeps SIB2 for three hours while the tag is the same, so other settings should give another tag.
int value_tag_of(const lte::Cell& cell, const Broadcast& broadcast) {
  std::array<uint8_t, kMaxSiBytes> sib2{};
  write_system_information(cell, broadcast, 1, sib2);
  return std::accumulate(sib2.begin(), sib2.end(), 0, [](int sum, int byte) { return (3 * sum + byte) % 31; });
}

}  // namespace

std::optional<int> write_system_information(const lte::Cell& cell, const Broadcast& broadcast, int index,
                                            std::span<uint8_t> out) {
  if (index > std::min(cell.si.messages, 2)) return 0;
  Acquired si{cell, broadcast, lte::band_of(cell.earfcn).value_or(lte::Band{}).number};
  Uper io = Uper::writer(out);
  describe_bcch(io, si, index, index == 0 ? value_tag_of(cell, broadcast) : 0);
  const int size = io.finish();
  return size > 0 ? std::optional(size) : std::nullopt;
}

bool read_system_information(std::span<const uint8_t> message, Acquired& acquired) {
  Acquired si = acquired;
  Uper io = Uper::reader(message);
  describe_bcch(io, si, 0, 0);
  if (io.ok()) acquired = si;
  return io.ok();
}

}  // namespace ebb::rrc
