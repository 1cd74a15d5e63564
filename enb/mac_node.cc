#include "enb/mac_node.h"

#include <oneapi/tbb/parallel_for.h>

#include <algorithm>

namespace ebb::enb {
namespace {

bool has_downlink(const mac::Plan& plan) { return plan.downlink.pattern.has_downlink(plan.downlink.tti); }

/// UpPTS counts.
bool has_uplink(const mac::Plan& plan) {
  const lte::DownlinkRequest& request = plan.downlink;
  return request.pattern.has_uplink(request.tti) || request.pattern.is_special(request.tti);
}

/// Each index goes to the same thread every time, and the first to the caller.
template <class Task>
void for_each_on_own_thread(size_t count, const Task& task) {
  if (count == 1) return task(0);
  tbb::parallel_for(size_t{0}, count, task, tbb::static_partitioner());
}

}  // namespace

MacNode::MacNode(tbb::flow::graph& graph, std::span<const Carrier> carriers, mac::Mac& mac,
                 const Workers& workers, const Enb::Options& options)
    : mac_(mac),
      observer_(options.observer),
      by_carrier_(options.timing == Timing::lockstep && carriers.size() % workers.threads() == 0),
      node_(
          graph, tbb::flow::serial, [this](const Event& event) { handle(event); }, kUrgent) {
  const int threads = workers.threads();
  // A task is never interrupted, so in real time decoding leaves a thread to the MAC and the downlink.
  const int decoders = options.timing == Timing::lockstep
                           ? threads
                           : std::max(1, (threads - 1) / static_cast<int>(carriers.size()));
  for (const Carrier& carrier : carriers) {
    SamplePool& pool = *pools_.emplace_back(std::make_unique<SamplePool>(carrier.cell));
    uplinks_.push_back(std::make_unique<UplinkBranch>(graph, node_, carrier, pool, options.ue_slots,
                                                      workers.places(), decoders));
    downlinks_.push_back(
        std::make_unique<DownlinkBranch>(graph, node_, carrier, pool, clock_, workers.places()));
  }
  for (Planned& planned : plans_) planned.carriers.resize(carriers.size());
}

int MacNode::free_uplink_slot() const {
  int slot = 0;
  while (slot < UplinkBranch::kSpareSlot && samples_held_[slot]) ++slot;
  return slot;
}

void MacNode::arrive(int slot, lte::Tti tti) {
  samples_held_[slot] = true;
  clock_.advance(tti);
  const Event event{.kind = Event::Kind::arrived, .slot = slot, .tti = tti, .time_ns = now_ns()};
  if (by_carrier_) return on_arrived(event);
  node_.try_put(event);
}

Metrics MacNode::metrics() const {
  return {.late_subframes = late_subframes_,
          .lost_uplinks = lost_uplinks_,
          .tti_us = durations_.percentiles(),
          .tti_histogram = durations_.histogram()};
}

template <class Call>
int64_t MacNode::observe(const Call& call) {
  if (observer_ == nullptr) return 0;
  const int64_t start_ns = now_ns();
  call(*observer_);
  return now_ns() - start_ns;
}

void MacNode::handle(const Event& event) {
  switch (event.kind) {
    case Event::Kind::arrived:
      return on_arrived(event);
    case Event::Kind::decoded:
      if (--uplink_flights_[event.slot].carriers_left == 0) finish_uplink(event.slot);
      return;
    case Event::Kind::sent:
      return on_sent(event);
  }
}

void MacNode::on_arrived(const Event& event) {
  // The last subframe's uplink has had its millisecond.
  if (pending_) plan_pending();
  pending_ = {event.tti + mac::kPlanAhead, event.time_ns};
  if (start_uplink(event.slot, event.tti)) return;
  release_samples(event.slot);
  plan_pending();
}

void MacNode::release_samples(int slot) {
  for (const auto& uplink : uplinks_) uplink->release(slot);
  samples_held_[slot] = false;
}

bool MacNode::start_uplink(int slot, lte::Tti tti) {
  Planned& planned = plans_[lte::modulo(tti.count(), kPlans)];
  if (planned.tti != tti || !planned.uplink_due || slot == UplinkBranch::kSpareSlot) return false;
  // A decoder that is this far behind might still hold a soft buffer that the MAC has since handed out again.
  const auto stuck = [&](const Flight& flight) {
    return flight.planned && tti - *flight.planned->tti >= kSlots;
  };
  if (std::any_of(uplink_flights_.begin(), uplink_flights_.end(), stuck)) return false;

  planned.uplink_due = false;
  ++planned.readers;
  Flight& flight = uplink_flights_[slot] = {.planned = &planned};
  if (by_carrier_) {
    for_each_on_own_thread(uplinks_.size(), [&](size_t i) {
      if (has_uplink(planned.carriers[i])) uplinks_[i]->process(slot, planned.carriers[i].uplink);
    });
    finish_uplink(slot);
    return true;
  }
  for (size_t i = 0; i < uplinks_.size(); ++i) {
    if (!has_uplink(planned.carriers[i])) continue;
    ++flight.carriers_left;
    uplinks_[i]->start(slot, planned.carriers[i].uplink);
  }
  return true;
}

void MacNode::finish_uplink(int slot) {
  Planned& planned = *std::exchange(uplink_flights_[slot].planned, nullptr);
  int64_t observed_ns = 0;
  for (int i = 0; i < static_cast<int>(uplinks_.size()); ++i) {
    if (!has_uplink(planned.carriers[i])) continue;
    const lte::UplinkRequest& request = planned.carriers[i].uplink;
    const lte::UplinkIndication& indication = uplinks_[i]->indication(slot);
    mac_.receive(i, request, indication);
    observed_ns += observe([&](Observer& observer) { observer.received(i, request, indication); });
  }
  --planned.readers;
  release_samples(slot);
  if (pending_ && pending_->tti == *planned.tti + mac::kPlanAhead) {
    pending_->start_ns += observed_ns;
    plan_pending();
  }
}

void MacNode::plan_pending() {
  auto [tti, start_ns] = *std::exchange(pending_, std::nullopt);
  late_subframes_ += tti - next_plan_.value_or(tti);
  next_plan_ = tti + 1;

  Planned& planned = plans_[lte::modulo(tti.count(), kPlans)];
  int slot = 0;
  while (slot < kSlots && downlink_flights_[slot].planned != nullptr) ++slot;
  if (clock_.has_begun(tti) || planned.readers > 0 || slot == kSlots) {
    ++late_subframes_;
    return;
  }

  if (planned.uplink_due) ++lost_uplinks_;
  mac_.plan(tti, planned.carriers);
  planned.tti = tti;
  planned.uplink_due = std::any_of(planned.carriers.begin(), planned.carriers.end(), has_uplink);
  start_ns += observe([&](Observer& observer) { observer.planned(planned.carriers); });
  if (std::any_of(planned.carriers.begin(), planned.carriers.end(), has_downlink)) {
    start_downlink(slot, planned, start_ns);
  } else {
    durations_.add(now_ns() - start_ns);
  }
}

void MacNode::start_downlink(int slot, Planned& planned, int64_t start_ns) {
  ++planned.readers;
  Flight& flight = downlink_flights_[slot] = {.planned = &planned, .start_ns = start_ns};
  std::array<Event, lte::kMaxCarriers> sent{};
  if (by_carrier_) {
    for_each_on_own_thread(downlinks_.size(), [&](size_t i) {
      if (has_downlink(planned.carriers[i]))
        sent[i] = downlinks_[i]->process(slot, planned.carriers[i].downlink);
    });
  }
  flight.carriers_left = static_cast<int>(std::ranges::count_if(planned.carriers, has_downlink));
  for (size_t i = 0; i < downlinks_.size(); ++i) {
    if (!has_downlink(planned.carriers[i])) continue;
    if (by_carrier_) {
      on_sent(sent[i]);
    } else {
      downlinks_[i]->start(slot, planned.carriers[i].downlink);
    }
  }
}

void MacNode::on_sent(const Event& event) {
  Flight& flight = downlink_flights_[event.slot];
  flight.end_ns = std::max(flight.end_ns, event.time_ns);
  flight.late |= event.late;
  if (--flight.carriers_left > 0) return;
  --std::exchange(flight.planned, nullptr)->readers;
  if (flight.late) ++late_subframes_;
  durations_.add(flight.end_ns - flight.start_ns);
}

}  // namespace ebb::enb
