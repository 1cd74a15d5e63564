#include "sim/model/model_air.h"

#include <deque>

#include "sim/model/model_phy.h"
#include "sim/model/model_receiver.h"

namespace ebb::sim {
namespace {

class ModelAir final : public Air {
 public:
  ModelAir(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer)
      : mac_(mac), observer_(observer), phasors_(scenario.cells[0]) {
    // Seeded as the loopback radio is, so that both kinds of run see the same fades.
    const uint64_t seed = lte::mix(scenario.seed, 0);
    for (const UeSetup& ue : scenario.ues) {
      const uint64_t ue_seed = lte::mix(seed, phys_.size() + 1);
      phys_.emplace_back(phasors_, broadcast_, ue, ue_seed);
      uplinks_.emplace_back(phasors_, ue.channel, lte::mix(ue_seed, 2));
    }
    for (const lte::Cell& cell : scenario.cells) {
      receivers_.emplace_back(cell, lte::kMaxUlProcesses * mac::ue_slots(scenario.mac), lte::mix(seed, 0));
    }
    for (std::vector<mac::Plan>& plans : plans_) plans.resize(scenario.cells.size());
    arrivals_.reserve(scenario.ues.size());
  }

  ue::Phy& ue_phy(int ue, int /*place*/) override { return phys_[ue]; }

  void start(lte::Tti first) override {
    for (lte::Tti tti = first; tti < first + mac::kPlanAhead; ++tti) plan(tti);
  }

  void step_enb(lte::Tti tti) override {
    mac_ns_ = 0;
    for (size_t carrier = 0; carrier < receivers_.size(); ++carrier) receive(carrier, plans_of(tti)[carrier]);
    plan(tti + mac::kPlanAhead);
    durations_.add(mac_ns_);
    broadcast_.request = &plans_of(tti)[0].downlink;
  }

  enb::Percentiles tti_us() const override { return durations_.percentiles(); }

 private:
  std::vector<mac::Plan>& plans_of(lte::Tti tti) { return plans_[lte::modulo(tti.count(), kPlans)]; }

  template <class Call>
  void timed(const Call& call) {
    const int64_t start_ns = enb::now_ns();
    call();
    mac_ns_ += enb::now_ns() - start_ns;
  }

  void plan(lte::Tti tti) {
    timed([&] { mac_.plan(tti, plans_of(tti)); });
    observer_.planned(plans_of(tti));
  }

  void receive(size_t carrier, const mac::Plan& plan) {
    const lte::Tti tti = plan.downlink.tti;
    if (!plan.downlink.pattern.has_uplink(tti) && !plan.downlink.pattern.is_special(tti)) return;
    arrivals_.clear();
    for (size_t ue = 0; carrier == 0 && ue < phys_.size(); ++ue) {
      if (const model::Emission* emission = phys_[ue].emission(tti)) {
        arrivals_.push_back({&emission->transmission, &uplinks_[ue], emission->timing_ts});
      }
    }
    receivers_[carrier].receive(plan.uplink, arrivals_, indication_);
    timed([&] { mac_.receive(static_cast<int>(carrier), plan.uplink, indication_); });
    observer_.received(static_cast<int>(carrier), plan.uplink, indication_);
  }

  static constexpr int kPlans = mac::kPlanAhead + 1;

  mac::Mac& mac_;
  enb::Observer& observer_;
  model::DelayPhasors phasors_;
  model::Broadcast broadcast_{};
  std::deque<model::ModelPhy> phys_;
  std::deque<model::Uplink> uplinks_;
  std::vector<model::ModelReceiver> receivers_;  ///< By carrier.
  std::array<std::vector<mac::Plan>, kPlans> plans_;
  std::vector<model::Arrival> arrivals_;
  lte::UplinkIndication indication_{};
  int64_t mac_ns_ = 0;
  enb::Durations durations_;
};

}  // namespace

std::unique_ptr<Air> make_model_air(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer) {
  return std::make_unique<ModelAir>(scenario, mac, observer);
}

}  // namespace ebb::sim
