#pragma once

#include "enb/pcap.h"
#include "sim/watcher.h"

namespace ebb::sim {

/// The capture of a simulation. The MAC plans a little beyond the last subframe, which is left out.
class Capturer final : public Watcher {
 public:
  Capturer(const std::string& path, lte::Tti end) : pcap_(path, enb::Timing::lockstep), end_(end) {}

  void planned(std::span<const mac::Plan> plans) override {
    if (plans[0].downlink.tti < end_) pcap_.planned(plans);
  }
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override {
    pcap_.received(carrier, request, indication);
  }

  void close() { pcap_.close(); }

 private:
  enb::Pcap pcap_;
  lte::Tti end_;
};

}  // namespace ebb::sim
