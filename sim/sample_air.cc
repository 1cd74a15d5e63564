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
      const int carrier = static_cast<int>(carriers.size());
      const radio::Neighbours neighbours(scenario.neighbours, carrier, cell, scenario.seed);
      radio::Radio* radio =
          &loopbacks_.emplace_back(cell, lte::mix(scenario.seed, carrier), radio::Pace::lockstep, neighbours)
               .enb();
      if (!record.empty())
        radio = &recorders_.emplace_back(*radio, cell, record, radio::Backlog::wait, carrier);
      carriers.push_back({cell, radio});
    }

    enb_.emplace(carriers, mac, workers,
                 enb::Enb::Options{.ue_slots = mac::ue_slots(scenario.mac), .observer = &observer});

    for (const UeSetup& ue : scenario.ues) {
      auto& phys = phys_.emplace_back();
      for (const int carrier : ue.settings.profile.carriers) {
        const lte::Cell& cell = scenario.cells[carrier];
        radio::Radio& radio = loopbacks_[carrier].add_ue(ue.channel, ue.settings.rx_antennas);
        phys.push_back(ue::make_sample_phy(cell, ue.settings.rx_antennas, radio,
                                           scenario.first_subframe().count() * cell.samples_per_subframe()));
      }
    }
  }

  ue::Phy& ue_phy(int ue, int place) override { return *phys_[ue][place]; }
  void start(lte::Tti first) override { enb_->start(first); }
  void step_enb(lte::Tti tti) override { enb_->step(tti); }
  void finish() override {
    for (radio::Recorder& recorder : recorders_) recorder.stop();
  }
  enb::Metrics metrics() const override { return enb_->metrics(); }

 private:
  std::deque<radio::Loopback> loopbacks_;
  std::deque<radio::Recorder> recorders_;
  std::optional<enb::Enb> enb_;
  std::vector<std::vector<std::unique_ptr<ue::Phy>>> phys_;
};

}  // namespace

std::unique_ptr<Air> make_sample_air(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer,
                                     enb::Workers& workers, const std::string& record) {
  return std::make_unique<SampleAir>(scenario, mac, observer, workers, record);
}

}  // namespace ebb::sim
