#include "enb/downlink_branch.h"

#include "lte/special_subframe.h"
#include "phy/dsp/ofdm.h"

namespace ebb::enb {

DownlinkBranch::DownlinkBranch(tbb::flow::graph& graph, Events& events, const Carrier& carrier,
                               SamplePool& pool, const AirClock& clock, int places)
    : events_(events),
      cell_(carrier.cell),
      radio_(*carrier.radio),
      pool_(pool),
      clock_(clock),
      transmitter_(cell_, {.slots = kSlots, .workers = places}),
      begin_(
          graph, tbb::flow::unlimited, [this](const Job& job, NextStage& next) { begin(job, next); }, kUrgent),
      encode_(
          graph, tbb::flow::unlimited, [this](const Job& job, NextStage& next) { encode(job, next); }, kUrgent),
      modulate_(
          graph, tbb::flow::unlimited, [this](const Job& job, NextStage& next) { modulate(job, next); },
          kUrgent),
      order_(graph, [this](const Job& job) { return slots_[job.slot].turn; }),
      send_(
          graph, tbb::flow::serial, [this](const Job& job) { events_.try_put(send(job.slot)); }, kUrgent) {
  tbb::flow::make_edge(begin_, encode_);
  tbb::flow::make_edge(encode_, modulate_);
  tbb::flow::make_edge(modulate_, order_);
  tbb::flow::make_edge(order_, send_);
}

void DownlinkBranch::start(int slot, const lte::DownlinkRequest& request) {
  slots_[slot].request = &request;
  slots_[slot].samples = &pool_.take();
  slots_[slot].turn = turns_++;
  begin_.try_put({slot});
}

Event DownlinkBranch::process(int slot, const lte::DownlinkRequest& request) {
  Slot& work = slots_[slot];
  work.request = &request;
  work.samples = &pool_.take();
  phy::PortSamples ports{};
  for (int port = 0; port < cell_.ports; ++port) ports[port] = sent_samples(work, port);
  transmitter_.transmit(request, ports);
  work.made_ns = now_ns();
  return send(slot);
}

std::span<radio::Sample> DownlinkBranch::sent_samples(const Slot& work, int port) const {
  const int symbols = lte::downlink_symbols(cell_, work.request->pattern, work.request->tti);
  return work.samples->channel(port).first(phy::symbol_start(cell_, symbols));
}

void DownlinkBranch::begin(const Job& job, NextStage& next) {
  Slot& work = slots_[job.slot];
  const int pdschs = work.request->pdsch.size();
  if (!is_late(job.slot)) transmitter_.begin(job.slot, *work.request);
  work.jobs_left = pdschs + 1;
  for (int i = kControl; i < pdschs; ++i) std::get<0>(next).try_put({job.slot, i});
}

void DownlinkBranch::encode(const Job& job, NextStage& next) {
  Slot& work = slots_[job.slot];
  if (!is_late(job.slot)) {
    if (job.index == kControl) {
      transmitter_.encode_control(job.slot);
    } else {
      transmitter_.encode_pdsch(job.slot, job.index, Workers::current());
    }
  }
  if (--work.jobs_left > 0) return;
  work.jobs_left = cell_.ports;
  for (int port = 0; port < cell_.ports; ++port) std::get<0>(next).try_put({job.slot, port});
}

void DownlinkBranch::modulate(const Job& job, NextStage& next) {
  Slot& work = slots_[job.slot];
  if (!is_late(job.slot)) transmitter_.modulate(job.slot, job.index, sent_samples(work, job.index));
  if (--work.jobs_left > 0) return;
  work.made_ns = now_ns();
  std::get<0>(next).try_put({job.slot});
}

Event DownlinkBranch::send(int slot) {
  const Slot& work = slots_[slot];
  const lte::Tti tti = work.request->tti;
  const lte::Pattern pattern = work.request->pattern;
  bool late = is_late(slot);
  if (!late) {
    lte::Bounded<std::span<const radio::Sample>, radio::kMaxChannels> ports;
    for (int port = 0; port < cell_.ports; ++port) ports.push_back(sent_samples(work, port));
    // No pattern turns to the uplink but through a special subframe.
    const radio::Burst burst = pattern.is_special(tti) ? radio::Burst::ends : radio::Burst::continues;
    late = radio_.transmit(tti.count() * cell_.samples_per_subframe(), ports, burst) == radio::Fault::late;
  }
  work.samples->give_back();
  return {.kind = Event::Kind::sent, .slot = slot, .time_ns = work.made_ns, .late = late};
}

}  // namespace ebb::enb
