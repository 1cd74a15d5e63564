#include "embed/ebb.h"

#include <cmath>
#include <deque>
#include <future>
#include <limits>
#include <stdexcept>

#include "config/cell_file.h"
#include "sim/live_cell.h"
#include "sim/rig.h"
#include "sim/simulation.h"

namespace ebb {

struct CellFile::Content : config::CellFile {};

/// Reaches what the installed classes keep private.
struct Internals {
  static const sim::Scenario& scenario(const CellFile& file) { return file.content_->scenario; }
  static void join(Stack& stack, mac::Upper& own, mac::Mac* mac) {
    stack.own_ = &own;
    stack.mac_ = mac;
  }
};

namespace {

class UePlane final : public ue::UserPlane {
 public:
  explicit UePlane(UeStack& stack) : stack_(stack) {}

 private:
  void advance(lte::Tti tti) override { stack_.start_subframe(tti); }
  int queued_bytes(int lcid) const override { return stack_.queued_bytes(lcid); }
  int pull(int lcid, std::span<uint8_t> sdu) override { return stack_.pull(lcid, sdu); }
  void deliver(int lcid, std::span<const uint8_t> sdu, lte::Tti /*tti*/) override { stack_.deliver(lcid, sdu); }
  void reset() override { stack_.released(); }

  UeStack& stack_;
};

/// One call's options, checked, and in the terms of sim/.
class Call final : private sim::Wrapper {
 public:
  Call(const CellFile& file, const Options& options) : options_(options) {
    if (!options.seconds && options.stop == nullptr)
      throw std::invalid_argument("with neither Options::seconds nor Options::stop, the cell would never end");
    if (options.seconds && !(*options.seconds >= 0.001 && *options.seconds <= 1e9))
      throw std::invalid_argument("Options::seconds must be from 0.001 to 1e9");
    if (options.threads < 0 || options.threads > 256)
      throw std::invalid_argument("Options::threads must be from 0 to 256");
    if (std::ssize(options.ue_stacks) > file.ues())
      throw std::invalid_argument("Options::ue_stacks has more entries than the cell file has UEs");

    guests_.strategies = {options.policy, options.pattern_chooser};
    if (options.stack != nullptr) guests_.wrapper = this;
    for (UeStack* stack : options.ue_stacks)
      guests_.user_planes.push_back(stack != nullptr ? &planes_.emplace_back(*stack) : nullptr);
  }

  const sim::Guests& guests() const { return guests_; }
  const std::atomic<bool>& stop() const { return options_.stop != nullptr ? *options_.stop : never_; }
  int64_t subframes() const {
    return options_.seconds ? std::llround(*options_.seconds * 1e3) : std::numeric_limits<int64_t>::max();
  }

 private:
  mac::Upper& wrap(mac::Upper& own, mac::Mac* mac) override {
    Internals::join(*options_.stack, own, mac);
    return *options_.stack;
  }

  const Options& options_;
  const std::atomic<bool> never_{false};
  std::deque<UePlane> planes_;
  sim::Guests guests_;
};

Results results_of(const sim::Summary& summary) {
  const auto link = [&](const sim::LinkSummary& one) {
    return LinkResults{summary.mbps(one), one.account.bler()};
  };
  Results results{.subframes = summary.metrics.subframes,
                  .dl = link(summary.dl),
                  .ul = link(summary.ul),
                  .pattern_changes = summary.mac.pattern_changes,
                  .violations = summary.violations(),
                  .late_subframes = summary.metrics.late_subframes};
  for (const sim::UeSummary& ue : summary.ues) results.ues.push_back({link(ue.dl), link(ue.ul)});
  if (summary.findings) results.warnings = summary.findings->examples;
  return results;
}

Results run_here(const sim::Scenario& scenario, const Call& call, int threads) {
  radio::RealTime host = sim::prepare_host(scenario.radio);
  sim::Rig rig(scenario, call.guests());
  sim::RadioSet radios = rig.radios();
  const auto timing = sim::has_deadlines(scenario.radio) ? enb::Timing::real_time : enb::Timing::lockstep;
  sim::LiveCell cell(scenario, radios.each, {.timing = timing, .threads = threads, .guests = call.guests()});
  rig.start();
  host.engage();
  cell.run(call.subframes(), call.stop());
  radio::leave_real_time();
  radios.stop();

  sim::Summary summary = cell.summary();
  rig.finish(summary);
  radios.check();
  Results results = results_of(summary);
  if (const std::string warning = host.warning(); !warning.empty()) results.warnings.push_back(warning);
  return results;
}

}  // namespace

const char* version() { return EBB_VERSION; }

CellFile CellFile::load(const std::string& path, const std::vector<std::string>& overrides) {
  return CellFile(std::make_shared<Content>(Content{config::load_cell_file(path, overrides)}));
}

CellFile CellFile::parse(const std::string& yaml, const std::vector<std::string>& overrides) {
  return CellFile(std::make_shared<Content>(Content{config::parse_cell_file(yaml, overrides)}));
}

std::span<const lte::Cell> CellFile::cells() const { return content_->scenario.cells; }

int CellFile::ues() const { return static_cast<int>(content_->scenario.ues.size()); }

const std::vector<std::string>& CellFile::warnings() const { return content_->warnings; }

Results simulate(const CellFile& file, const Options& options) {
  const Call call(file, options);
  const auto phy = options.phy == Phy::model ? sim::PhyKind::model : sim::PhyKind::samples;
  sim::Simulation simulation(Internals::scenario(file),
                             {.phy = phy, .threads = options.threads, .guests = call.guests()});
  for (int64_t left = call.subframes(); left > 0 && !call.stop(); left -= lte::kSubframesPerFrame)
    simulation.run(std::min<int64_t>(left, lte::kSubframesPerFrame));
  return results_of(simulation.summary());
}

Results run(const CellFile& file, const Options& options) {
  if (options.phy != Phy::samples) throw std::invalid_argument("a radio needs Phy::samples");
  const Call call(file, options);
  // On a thread of its own, so that the caller's keeps its priority and its cores.
  const auto task = [&] { return run_here(Internals::scenario(file), call, options.threads); };
  return std::async(std::launch::async, task).get();
}

}  // namespace ebb
