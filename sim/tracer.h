#pragma once

#include "enb/trace.h"
#include "sim/watcher.h"

namespace ebb::sim {

/// The trace of a simulation. The MAC plans a little beyond the last subframe, which is left out.
class Tracer final : public Watcher {
 public:
  Tracer(const std::string& path, lte::Tti end) : trace_(path, enb::Timing::lockstep), end_(end) {}

  void planned(std::span<const mac::Plan> plans) override {
    if (plans[0].downlink.tti < end_) trace_.planned(plans);
  }
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override {
    trace_.received(carrier, request, indication);
  }
  void radiated(lte::Tti tti, std::span<const Sent> sent) override {
    for (const Sent& one : sent) {
      if (one.transmission.pucch) trace_.sent(tti, *one.transmission.pucch);
    }
  }

  void close() { trace_.close(); }

 private:
  enb::Trace trace_;
  lte::Tti end_;
};

}  // namespace ebb::sim
