#include "radio/recorder.h"

#include <limits>

#include "radio/drivers.h"
#include "radio/tape.h"

namespace ebb::radio {
namespace {

RecordingInfo describe(const lte::Cell& cell, int channels, const char* what) {
  return {
      .sample_rate = static_cast<double>(cell.sample_rate()),
      .channels = channels,
      .description = std::string(what) + " of LTE cell " + std::to_string(cell.pci) + ", from a frame's start"};
}

}  // namespace

struct Recorder::Tapes {
  static constexpr int64_t kUnset = std::numeric_limits<int64_t>::min();

  /// Both recordings start with the frame of whichever samples come first.
  int64_t position(int64_t time) {
    int64_t unset = kUnset;
    origin.compare_exchange_strong(unset, floor_divide(time, frame) * frame);
    return time - origin;
  }

  Tape downlink;
  Tape uplink;
  int frame;
  int uplink_lead;
  std::atomic<int64_t> origin{kUnset};
};

Recorder::Recorder(Radio& radio, const lte::Cell& cell, const std::string& name, Backlog backlog, int carrier)
    : radio_(radio),
      tapes_(new Tapes{
          .downlink{carrier_recording(name + "-dl", carrier), describe(cell, cell.ports, "Downlink"), backlog},
          .uplink{carrier_recording(name + "-ul", carrier), describe(cell, cell.rx_antennas, "Uplink"),
                  backlog},
          .frame = lte::kSubframesPerFrame * cell.samples_per_subframe(),
          .uplink_lead = uplink_lead(cell)}) {}

Recorder::~Recorder() = default;

int64_t Recorder::start() { return radio_.start(); }

Reception Recorder::receive(int64_t time, Buffers channels) {
  const Reception reception = radio_.receive(time, channels);
  if (reception.fault == Fault::none) {
    tapes_->uplink.write(tapes_->position(time + tapes_->uplink_lead), read_only(channels));
  }
  return reception;
}

Fault Recorder::transmit(int64_t time, ConstBuffers channels, Burst burst) {
  const Fault fault = radio_.transmit(time, channels, burst);
  if (fault == Fault::none) tapes_->downlink.write(tapes_->position(time), channels);
  return fault;
}

void Recorder::stop() {
  radio_.stop();
  tapes_->downlink.close();
  tapes_->uplink.close();
}

int64_t Recorder::dropped_samples() const {
  return tapes_->downlink.dropped_samples() + tapes_->uplink.dropped_samples();
}

}  // namespace ebb::radio
