#include "sim/sample_air.h"

#include <deque>
#include <stdexcept>

#include "lte/random.h"
#include "radio/loopback.h"
#include "radio/recorder.h"
#include "radio/support.h"
#include "ue/sample_phy.h"

namespace ebb::sim {
namespace {

class SampleAir final : public Air {
 public:
  SampleAir(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer, enb::Workers& workers,
            const std::string& record, const RadioTap& tap) {
    std::vector<enb::Carrier> carriers;
    for (const lte::Cell& cell : scenario.cells) {
      const int carrier = static_cast<int>(carriers.size());
      const radio::Neighbours neighbours(scenario.neighbours, carrier, cell, scenario.seed);
      radio::Radio* radio =
          &loopbacks_.emplace_back(cell, lte::mix(scenario.seed, carrier), radio::Pace::lockstep, neighbours)
               .enb();
      if (tap) radio = &tap(*radio);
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

void check_memory_for_ues(const Scenario& scenario) {
  // Measured on an idle UE with 100 PRBs. A narrower one takes more for each.
  constexpr double kBytesPerPrb = 90e3;
  double bytes = 0;
  for (const UeSetup& ue : scenario.ues) {
    for (const int carrier : ue.settings.profile.carriers) bytes += kBytesPerPrb * scenario.cells[carrier].prbs;
  }
  if (const std::string lack = radio::lack_of_memory(bytes); !lack.empty()) {
    throw std::invalid_argument("running " + std::to_string(scenario.ues.size()) + " UEs on samples " + lack +
                                "; have fewer, or use `ebb sim --phy model`");
  }
}

std::unique_ptr<Air> make_sample_air(const Scenario& scenario, mac::Mac& mac, enb::Observer& observer,
                                     enb::Workers& workers, const std::string& record, const RadioTap& tap) {
  check_memory_for_ues(scenario);
  return std::make_unique<SampleAir>(scenario, mac, observer, workers, record, tap);
}

}  // namespace ebb::sim
