#include "sim/sample_air.h"

#include <deque>

#include "lte/random.h"
#include "radio/loopback.h"
#include "radio/recorder.h"
#include "ue/sample_phy.h"

namespace ebb::sim {
namespace {

class SampleAir final : public Air {
 public:
  SampleAir(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer, enb::Workers& workers,
            const std::string& record) {
    std::vector<enb::Carrier> carriers;
    for (const lte::Cell& cell : scenario.cells) {
      carriers.push_back(
          {cell, &loopbacks_.emplace_back(cell, lte::mix(scenario.seed, carriers.size())).enb()});
    }
    const lte::Cell& primary = scenario.cells[0];
    if (!record.empty()) {
      carriers[0].radio = &recorder_.emplace(*carriers[0].radio, primary, record, radio::Backlog::wait);
    }
    enb_.emplace(carriers, mac, workers,
                 enb::Enb::Options{.ue_slots = mac::ue_slots(scenario.mac), .observer = &observer});

    const int64_t start_time = scenario.first_subframe().count() * primary.samples_per_subframe();
    for (const UeSetup& ue : scenario.ues) {
      radio::Radio& radio = loopbacks_[0].add_ue(ue.channel, ue.settings.rx_antennas);
      phys_.push_back(ue::make_sample_phy(primary, ue.settings.rx_antennas, radio, start_time));
    }
  }

  ue::Phy& ue_phy(int ue) override { return *phys_[ue]; }
  void start(lte::Tti first) override { enb_->start(first); }
  void step_enb(lte::Tti tti) override { enb_->step(tti); }
  void finish() override {
    if (recorder_) recorder_->stop();
  }
  enb::Percentiles tti_us() const override { return enb_->metrics().tti_us; }

 private:
  std::deque<radio::Loopback> loopbacks_;
  std::optional<radio::Recorder> recorder_;
  std::optional<enb::Enb> enb_;
  std::vector<std::unique_ptr<ue::Phy>> phys_;
};

}  // namespace

std::unique_ptr<Air> make_sample_air(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer,
                                     enb::Workers& workers, const std::string& record) {
  return std::make_unique<SampleAir>(scenario, mac, observer, workers, record);
}

}  // namespace ebb::sim
