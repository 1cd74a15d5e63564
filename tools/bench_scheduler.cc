#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "config/cell_file.h"
#include "lte/csi.h"
#include "mac/mac.h"
#include "mac/pdu/control.h"
#include "tools/bench.h"

namespace ebb::tools {
namespace {

constexpr int kBacklogBytes = 1'000'000;
constexpr int kLcid = lte::LogicalChannel{}.lcid;

/// Queues that never run dry. What they hand over is whatever the block held before.
class Backlog : public mac::Upper {
 public:
  void start_subframe(lte::Tti /*tti*/) override {}
  std::optional<lte::UeProfile> identify(std::span<const uint8_t> /*request*/) override { return {}; }
  int write_setup(lte::Rnti /*rnti*/, std::span<const uint8_t> /*request*/, const lte::UeConfig& /*config*/,
                  std::span<uint8_t> /*sdu*/) override {
    return 0;
  }
  int write_reject(std::span<const uint8_t> /*request*/, std::span<uint8_t> /*sdu*/) override { return 0; }
  void connected(lte::Rnti /*rnti*/) override {}
  void released(lte::Rnti /*rnti*/, mac::ReleaseCause /*cause*/) override {}
  int queued_bytes(lte::Rnti /*rnti*/, int lcid) override { return lcid == kLcid ? kBacklogBytes : 0; }
  int pull(lte::Rnti /*rnti*/, int lcid, std::span<uint8_t> sdu) override {
    return lcid == kLcid ? static_cast<int>(sdu.size()) : 0;
  }
  void deliver(lte::Rnti /*rnti*/, int /*lcid*/, std::span<const uint8_t> /*sdu*/) override {}
  std::span<const uint8_t> system_information(int /*index*/) override { return system_information_; }
  int pull_paging(lte::Tti /*tti*/, std::span<uint8_t> /*message*/) override { return 0; }

 private:
  std::array<uint8_t, 18> system_information_{};
};

lte::Bits all_acks(int bits) { return {~uint64_t{0}, bits}; }

/// What the PHY would find if every UE had a perfect link and a full buffer.
void answer(const lte::Cell& cell, const lte::UplinkRequest& request, lte::UplinkIndication& indication) {
  constexpr lte::LinkMeasure kPuschLink{.snr_db = 30};
  constexpr lte::LinkMeasure kPucchLink{.snr_db = 20};
  lte::CsiReport report{.cqi = {lte::kMaxCqi}};
  report.subband_cqi[0].fill(lte::kMaxCqi);
  indication.pusch.clear();
  indication.pucch.clear();
  indication.srs.clear();
  indication.blocks.clear();
  for (const lte::PuschReception& reception : request.pusch) {
    const lte::Pusch& pusch = reception.pusch;
    const lte::Bits periodic = lte::pack_periodic_cqi(1, report);
    const int cqi_bits = pusch.uci.cqi_bits[0];
    const lte::Bits cqi = cqi_bits > periodic.size() ? lte::pack_aperiodic_cqi(cell.prbs, 1, report) : periodic;
    const lte::BlockRef data = indication.blocks.allocate(pusch.block.bytes());
    indication.pusch.push_back(
        {.detected = true,
         .crc = data.size > 0,
         .data = data,
         .uci = {.ack = all_acks(pusch.uci.ack_bits), .cqi = cqi_bits > 0 ? cqi : lte::Bits{}},
         .ack_detected = pusch.uci.ack_bits > 0,
         .cqi_valid = cqi_bits > 0,
         .link = kPuschLink});
    if (data.size == 0) continue;
    mac::pdu::PduWriter writer(indication.blocks[data]);
    writer.add(mac::pdu::short_bsr(lte::LogicalChannel{}.group, kBacklogBytes));
    writer.commit_sdu(kLcid, static_cast<int>(writer.sdu_space().size()));
    writer.finish();
  }
  for (const lte::PucchReception& reception : request.pucch) {
    const lte::Pucch& pucch = reception.pucch;
    const lte::Bits cqi = pucch.csi_bits > 0 ? lte::pack_periodic_cqi(1, report) : lte::Bits{};
    indication.pucch.push_back({true, {.ack = all_acks(pucch.ack_bits), .cqi = cqi}, kPucchLink});
  }
  lte::SrsResult sounding{.detected = true, .link = kPuschLink};
  sounding.prb_snr_db.fill(kPuschLink.snr_db);
  while (indication.srs.size() < request.srs.size()) indication.srs.push_back(sounding);
}

/// The MAC's whole step: it takes one uplink subframe's results, and plans a subframe in both directions.
class Scheduler : public Workload {
 public:
  explicit Scheduler(int ues)
      : scenario_(
            config::parse_cell_file(fmt::format("{{cells: [{{duplex: fdd}}], ues: [{{count: {}}}]}}", ues))
                .scenario),
        mac_(scenario_.mac, scenario_.cells, upper_) {
    for (int i = 0; i < ues; ++i) {
      if (!mac_.admit({})) throw std::runtime_error("the MAC turned a UE away");
    }
    for (int i = 0; i < mac::kPlanAhead; ++i) mac_.plan(tti_ + i, std::span(&plan_of(tti_ + i), 1));
    constexpr int kSettlingSubframes = 1000;
    for (int i = 0; i < kSettlingSubframes; ++i) {
      Scheduler::prepare();
      Scheduler::run();
    }
  }

  void prepare() override { answer(scenario_.cells[0], plan_of(tti_).uplink, indication_); }

  void run() override {
    const lte::Tti planned = tti_ + mac::kPlanAhead;
    mac_.receive(0, plan_of(tti_).uplink, indication_);
    mac_.plan(planned, std::span(&plan_of(planned), 1));
    ++tti_;
  }

  /// Both directions are in use, and nothing has had to be sent again.
  bool check() override {
    const mac::Plan& plan = plan_of(tti_ + mac::kPlanAhead - 1);
    const mac::CellStats stats = mac_.stats();
    return !plan.downlink.pdsch.empty() && !plan.uplink.pusch.empty() && stats.released == 0 &&
           stats.dl.retransmissions == 0 && stats.ul.retransmissions == 0;
  }

 private:
  mac::Plan& plan_of(lte::Tti tti) { return plans_[tti.count() % plans_.size()]; }

  sim::Scenario scenario_;
  Backlog upper_;
  mac::Mac mac_;
  lte::Tti tti_;
  std::array<mac::Plan, mac::kPlanAhead + 1> plans_;
  lte::UplinkIndication indication_;
};

}  // namespace

std::unique_ptr<Workload> scheduler_workload(int ues) { return std::make_unique<Scheduler>(ues); }

}  // namespace ebb::tools
