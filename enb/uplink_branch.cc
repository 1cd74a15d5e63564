#include "enb/uplink_branch.h"

#include <utility>

namespace ebb::enb {

UplinkBranch::UplinkBranch(tbb::flow::graph& graph, Events& events, const Carrier& carrier, SamplePool& pool,
                           int ue_slots, int places, int concurrency)
    : events_(events),
      radio_(*carrier.radio),
      pool_(pool),
      antennas_(carrier.cell.rx_antennas),
      samples_(carrier.cell.samples_per_subframe()),
      advance_(carrier.cell.is_tdd() ? lte::kTddOffsetTs * samples_ / lte::kTsPerSubframe : 0),
      receiver_(carrier.cell,
                {.soft_buffers = lte::kMaxUlProcesses * ue_slots, .slots = kSlots, .workers = places}),
      demodulate_(graph, tbb::flow::unlimited,
                  [this](const Job& job, NextStage& next) { demodulate(job, next); }),
      decode_(graph, concurrency, [this](const Job& job) { decode(job); }),
      prach_(graph, tbb::flow::serial, [this](int slot) {
        receiver_.receive_prach(slot);
        finish_job(slot);
      }) {
  tbb::flow::make_edge(demodulate_, decode_);
}

radio::Reception UplinkBranch::receive(int slot, lte::Tti tti) {
  Slot& work = slots_[slot];
  if (work.samples == nullptr) work.samples = &pool_.take();
  lte::Bounded<std::span<radio::Sample>, radio::kMaxChannels> channels;
  for (int antenna = 0; antenna < antennas_; ++antenna)
    work.view[antenna] = channels.push_back(work.samples->channel(antenna));
  return radio_.receive(tti.count() * samples_ - advance_, channels);
}

void UplinkBranch::release(int slot) {
  if (slot != kSpareSlot) std::exchange(slots_[slot].samples, nullptr)->give_back();
}

lte::Tti UplinkBranch::first_subframe_from(int64_t time) const {
  return lte::Tti((time + lte::modulo(-time, samples_)) / samples_);
}

void UplinkBranch::start(int slot, const lte::UplinkRequest& request) {
  Slot& work = slots_[slot];
  work.request = &request;
  work.antennas_left = antennas_;
  work.jobs_left = request.pusch.size() + 3;  // And PRACH, PUCCH and SRS.
  receiver_.begin(slot, work.view, request, work.indication);
  prach_.try_put(slot);
  for (int antenna = 0; antenna < antennas_; ++antenna) demodulate_.try_put({slot, antenna});
}

void UplinkBranch::process(int slot, const lte::UplinkRequest& request) {
  receiver_.receive(slots_[slot].view, request, slots_[slot].indication);
}

void UplinkBranch::demodulate(const Job& job, NextStage& next) {
  Slot& work = slots_[job.slot];
  receiver_.demodulate(job.slot, job.index);
  if (--work.antennas_left > 0) return;
  auto& decoder = std::get<0>(next);
  for (int i = 0; i < work.request->pusch.size(); ++i) decoder.try_put({job.slot, i});
  decoder.try_put({job.slot, kPucch});
  decoder.try_put({job.slot, kSrs});
}

void UplinkBranch::decode(const Job& job) {
  if (job.index >= 0) {
    receiver_.receive_pusch(job.slot, job.index, Workers::current());
  } else if (job.index == kPucch) {
    receiver_.receive_pucch(job.slot);
  } else {
    receiver_.receive_srs(job.slot);
  }
  finish_job(job.slot);
}

void UplinkBranch::finish_job(int slot) {
  if (--slots_[slot].jobs_left == 0) events_.try_put({.kind = Event::Kind::decoded, .slot = slot});
}

}  // namespace ebb::enb
