#include "enb/enb.h"

#include <algorithm>

#include "enb/mac_node.h"

namespace ebb::enb {

/// The side of the graph that the receiving thread sees.
class Enb::Graph {
 public:
  Graph(std::span<const Carrier> carriers, mac::Mac& mac, Workers& workers, const Options& options)
      : workers_(workers), timing_(options.timing), node_(graph_, carriers, mac, workers, options) {}
  ~Graph() { graph_.wait_for_all(); }

  void start(lte::Tti first) {
    first_ = first;
    // In TDD the first uplink subframe starts before the radio does.
    for (const auto& uplink : node_.uplinks()) {
      earliest_ = std::max(earliest_, uplink->leads_downlink() ? first + 1 : first);
    }
    if (timing_ == Timing::real_time) return;
    for (lte::Tti tti = first - mac::kPlanAhead; tti < first; ++tti) process(UplinkBranch::kSpareSlot, tti);
  }

  radio::Fault step(lte::Tti tti) {
    subframes_ = tti - first_ + 1;
    const int slot = tti < earliest_ ? UplinkBranch::kSpareSlot : node_.free_uplink_slot();
    if (tti >= earliest_) {
      for (const auto& uplink : node_.uplinks()) {
        const radio::Reception reception = uplink->receive(slot, tti);
        if (reception.fault == radio::Fault::none) continue;
        earliest_ = std::max(earliest_, uplink->first_uplink_from(reception.next));
        return reception.fault;
      }
    }
    process(slot, tti);
    return radio::Fault::none;
  }

  radio::Fault run(int64_t subframes, const std::atomic<bool>& stop) {
    lte::Tti first{};
    for (const auto& uplink : node_.uplinks()) first = std::max(first, uplink->start_radio());
    start(first);
    radio::Fault fault = radio::Fault::none;
    for (lte::Tti tti = first; tti - first < subframes && !stop && !radio::is_final(fault);) {
      fault = step(tti);
      tti = std::max(tti + 1, earliest_);
    }
    graph_.wait_for_all();
    return radio::is_final(fault) ? fault : radio::Fault::none;
  }

  Metrics metrics() const {
    Metrics metrics = node_.metrics();
    metrics.subframes = subframes_;
    return metrics;
  }

 private:
  void process(int slot, lte::Tti tti) {
    if (timing_ == Timing::real_time) return node_.arrive(slot, tti);
    workers_.execute([&] {
      node_.arrive(slot, tti);
      graph_.wait_for_all();
    });
  }

  Workers& workers_;
  const Timing timing_;
  lte::Tti first_{};
  lte::Tti earliest_{};  ///< The first uplink subframe that every radio can still deliver.
  std::atomic<int64_t> subframes_{0};
  tbb::flow::graph graph_;
  MacNode node_;
};

Enb::Enb(std::span<const Carrier> carriers, mac::Mac& mac, Workers& workers, const Options& options) {
  // A flow graph runs in the arena that it is made in.
  workers.execute([&] { graph_ = std::make_unique<Graph>(carriers, mac, workers, options); });
}

Enb::~Enb() = default;

void Enb::start(lte::Tti first) { graph_->start(first); }

radio::Fault Enb::step(lte::Tti tti) { return graph_->step(tti); }

radio::Fault Enb::run(int64_t subframes, const std::atomic<bool>& stop) { return graph_->run(subframes, stop); }

Metrics Enb::metrics() const { return graph_->metrics(); }

}  // namespace ebb::enb
