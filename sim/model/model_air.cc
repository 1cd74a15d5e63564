#include "sim/model/model_air.h"

#include <deque>

#include "radio/neighbours.h"
#include "sim/model/model_phy.h"
#include "sim/model/model_receiver.h"

namespace ebb::sim {
namespace {

/// One carrier: the eNB's receiver, and each UE that has it.
class Carrier {
 public:
  // Seeded as the loopback radio is, so that both kinds of run see the same fades.
  Carrier(const Scenario& scenario, int index)
      : seed_(lte::mix(scenario.seed, index)),
        phasors_(scenario.cells[index]),
        neighbours_(scenario.neighbours, index, phasors_.cell(), scenario.seed),
        receiver_(phasors_.cell(), lte::kMaxUlProcesses * mac::ue_slots(scenario.mac), lte::mix(seed_, 0)) {
    arrivals_.reserve(scenario.ues.size());
  }

  ue::Phy& add_ue(const UeSetup& ue) {
    const uint64_t seed = lte::mix(seed_, phys_.size() + 1);
    uplinks_.emplace_back(phasors_, ue.channel, lte::mix(seed, 2));
    return phys_.emplace_back(phasors_, broadcast_, ue, seed);
  }

  void broadcast(const lte::DownlinkRequest& request) {
    broadcast_ = {&request, neighbours_.rise(request.tti).at_ue};
  }

  void receive(const lte::UplinkRequest& request, lte::UplinkIndication& indication) {
    arrivals_.clear();
    for (size_t ue = 0; ue < phys_.size(); ++ue) {
      if (const model::Emission* emission = phys_[ue].emission(request.tti)) {
        arrivals_.push_back({&emission->transmission, &uplinks_[ue], emission->timing_ts});
      }
    }
    receiver_.receive(request, arrivals_, neighbours_.rise(request.tti).at_enb, indication);
  }

 private:
  uint64_t seed_;
  model::DelayPhasors phasors_;
  radio::Neighbours neighbours_;
  model::ModelReceiver receiver_;
  model::Broadcast broadcast_{};
  std::deque<model::ModelPhy> phys_;
  std::deque<model::Uplink> uplinks_;
  std::vector<model::Arrival> arrivals_;
};

class ModelAir final : public Air {
 public:
  ModelAir(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer) : mac_(mac), observer_(observer) {
    for (int index = 0; index < std::ssize(scenario.cells); ++index) carriers_.emplace_back(scenario, index);
    for (const UeSetup& ue : scenario.ues) {
      auto& phys = phys_.emplace_back();
      for (const int carrier : ue.settings.profile.carriers) phys.push_back(&carriers_[carrier].add_ue(ue));
    }
    for (std::vector<mac::Plan>& plans : plans_) plans.resize(carriers_.size());
  }

  ue::Phy& ue_phy(int ue, int place) override { return *phys_[ue][place]; }

  void start(lte::Tti first) override {
    for (lte::Tti tti = first; tti < first + mac::kPlanAhead; ++tti) plan(tti);
  }

  void step_enb(lte::Tti tti) override {
    mac_ns_ = 0;
    for (int carrier = 0; carrier < std::ssize(carriers_); ++carrier) {
      const mac::Plan& plan = plans_of(tti)[carrier];
      carriers_[carrier].broadcast(plan.downlink);
      if (plan.downlink.pattern.has_uplink(tti) || plan.downlink.pattern.is_special(tti))
        receive(carrier, plan.uplink);
    }
    plan(tti + mac::kPlanAhead);
    durations_.add(mac_ns_);
  }

  enb::Metrics metrics() const override {
    return {.tti_us = durations_.percentiles(), .tti_histogram = durations_.histogram()};
  }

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

  void receive(int carrier, const lte::UplinkRequest& request) {
    carriers_[carrier].receive(request, indication_);
    timed([&] { mac_.receive(carrier, request, indication_); });
    observer_.received(carrier, request, indication_);
  }

  static constexpr int kPlans = mac::kPlanAhead + 1;

  mac::Mac& mac_;
  enb::Observer& observer_;
  std::deque<Carrier> carriers_;
  std::vector<lte::Bounded<ue::Phy*, lte::kMaxCarriers>> phys_;
  std::array<std::vector<mac::Plan>, kPlans> plans_;
  lte::UplinkIndication indication_{};
  int64_t mac_ns_ = 0;
  enb::Durations durations_;
};

}  // namespace

std::unique_ptr<Air> make_model_air(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer) {
  return std::make_unique<ModelAir>(scenario, mac, observer);
}

}  // namespace ebb::sim
