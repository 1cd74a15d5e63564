#include "sim/simulation.h"

#include <deque>

#include "sim/audit/auditor.h"
#include "sim/ledger.h"
#include "sim/model/model_air.h"
#include "sim/tally.h"
#include "sim/ue_seat.h"

namespace ebb::sim {
namespace {

using Watchers = std::vector<Watcher*>;

/// Tells the watchers who comes and goes.
class WatchedUpper final : public upper::TrafficUpper {
 public:
  WatchedUpper(const Scenario& scenario, const Watchers& watchers)
      : TrafficUpper(scenario.cells[0], subscribers_of(scenario), scenario.seed, scenario.rrc.broadcast),
        watchers_(watchers) {}

  int write_setup(lte::Rnti rnti, std::span<const uint8_t> request, const lte::UeConfig& config,
                  std::span<uint8_t> sdu) override {
    for (Watcher* watcher : watchers_) watcher->offered(rnti, config.resources);
    return TrafficUpper::write_setup(rnti, request, config, sdu);
  }
  void connected(lte::Rnti rnti) override {
    TrafficUpper::connected(rnti);
    for (Watcher* watcher : watchers_)
      watcher->connected(ue_of(rnti).value(), rnti, *attached_mac().ue_config(rnti));
  }
  void released(lte::Rnti rnti, mac::ReleaseCause cause) override {
    TrafficUpper::released(rnti, cause);
    for (Watcher* watcher : watchers_) watcher->released(rnti);
  }

 private:
  const Watchers& watchers_;
};

}  // namespace

class Simulation::World final : private enb::Observer {
 public:
  World(const Scenario& scenario, const Options& options)
      : scenario_(scenario),
        ue_scenario_(scenario),
        phy_(options.phy),
        now_(scenario.first_subframe()),
        workers_(options.threads, enb::Workers::Caller::helps),
        auditor_(scenario.cells),
        ledger_(static_cast<int>(scenario.ues.size()), scenario.mac.max_dl_transmissions),
        tally_(scenario_.cells),
        watchers_{&auditor_, &ledger_, &tally_},
        upper_(scenario_, watchers_),
        mac_(scenario_.mac, scenario_.cells, options.guests.around(upper_, &mac_), options.guests.strategies) {
    watchers_.insert(watchers_.end(), options.watchers.begin(), options.watchers.end());
    upper_.attach(mac_);
    if (!options.ue_cells.empty()) ue_scenario_.cells = options.ue_cells;
    air_ = phy_ == PhyKind::model
               ? make_model_air(scenario_, mac_, *this)
               : make_sample_air(scenario_, mac_, *this, workers_, options.record, options.tap);
    for (int i = 0; i < upper_.ues(); ++i)
      seats_.emplace_back(ue_scenario_, i, *air_, options.guests.layers_of(i));
    air_->start(now_);
  }

  void run(int64_t subframes) {
    workers_.execute([&] {
      for (int64_t i = 0; i < subframes; ++i) step();
    });
  }
  void finish() { air_->finish(); }

  Summary summary() const {
    enb::Metrics metrics = air_->metrics();
    metrics.subframes = now_ - scenario_.first_subframe();
    Summary summary = summarize(scenario_, mac_, upper_, metrics);
    summary.phy = phy_;
    summary.findings = auditor_.findings();
    summary.pattern = pattern_;
    summary.frames = frames_;
    summary.counters = tally_.counters();
    const Ledger::Balance balance = ledger_.balance(summary.mac);
    summary.discrepancies = balance.discrepancies;
    summary.dl.account = balance.cell.dl;
    summary.ul.account = balance.cell.ul;
    for (int i = 0; i < upper_.ues(); ++i) {
      add_ue(summary, i, ue(i));
      summary.ues[i].dl.account = balance.ues[i].dl;
      summary.ues[i].ul.account = balance.ues[i].ul;
    }
    return summary;
  }

  lte::Tti now() const { return now_; }
  const ue::Ue& ue(int index) const { return seats_[index].ue(); }
  const upper::TrafficUpper& upper() const { return upper_; }
  const mac::Mac& mac() const { return mac_; }

 private:
  void step() {
    sent_.clear();
    for (UeSeat& seat : seats_) seat.collect(now_, sent_);
    for (Watcher* watcher : watchers_) watcher->radiated(now_, sent_);
    if (now_.subframe() == 0) {
      pattern_ = coming_pattern_;
      if (!pattern_.is_fdd()) ++frames_[pattern_.index()];
    }

    air_->step_enb(now_);
    workers_.for_each(upper_.ues(), [this](int i) { seats_[i].step(now_); });
    for (const UeSeat& seat : seats_) {
      for (const Delivered& block : seat.deliveries()) {
        for (Watcher* watcher : watchers_) watcher->delivered(block);
      }
    }
    ++now_;
  }

  void planned(std::span<const mac::Plan> plans) override {
    coming_pattern_ = plans[0].downlink.pattern;
    for (Watcher* watcher : watchers_) watcher->planned(plans);
  }
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override {
    for (Watcher* watcher : watchers_) watcher->received(carrier, request, indication);
  }

  const Scenario scenario_;
  Scenario ue_scenario_;
  const PhyKind phy_;

  lte::Tti now_;
  enb::Workers workers_;
  Auditor auditor_;
  Ledger ledger_;
  Tally tally_;
  Watchers watchers_;
  WatchedUpper upper_;
  mac::Mac mac_;
  std::unique_ptr<Air> air_;
  std::deque<UeSeat> seats_;
  std::vector<Sent> sent_;
  lte::Pattern coming_pattern_{};
  lte::Pattern pattern_{};
  decltype(Summary::frames) frames_{};
};

Simulation::Simulation(const Scenario& scenario, const Options& options)
    : world_(std::make_unique<World>(scenario, options)) {}

Simulation::~Simulation() = default;

void Simulation::run(int64_t subframes) { world_->run(subframes); }

void Simulation::finish() { world_->finish(); }

lte::Tti Simulation::now() const { return world_->now(); }

Summary Simulation::summary() const { return world_->summary(); }

const ue::Ue& Simulation::ue(int index) const { return world_->ue(index); }

const upper::TrafficUpper& Simulation::upper() const { return world_->upper(); }

const mac::Mac& Simulation::mac() const { return world_->mac(); }

}  // namespace ebb::sim
