#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "enb/observer.h"

namespace ebb::sim {

/// Stands for a transport block's bytes.
using Digest = size_t;
inline Digest digest_of(std::span<const uint8_t> bytes) {
  return std::hash<std::string_view>{}({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

/// What one software UE radiated in a subframe of one carrier.
struct Sent {
  int ue = 0;  ///< Its place in the scenario.
  lte::Rnti rnti = 0;
  lte::UeTransmission transmission{};  ///< Without the bytes of its block.
  Digest digest = 0;
  int carrier = 0;
  bool after_loss = false;  ///< The UE's `loss` setting has lately taken a DCI or a PUSCH.
};

/// A downlink block that a software UE has decoded and passed up.
struct Delivered {
  int ue = 0;
  lte::Tti tti{};
  lte::Rnti rnti = 0;
  int harq = 0;
  Digest digest = 0;
  int carrier = 0;
};

/// Sees both ends of a simulation, one call at a time and in an order that the seed fixes. Subframes are on the
/// eNB's count. Step n brings radiated(n), received(n), planned(n + 4), and then what the UEs have delivered.
class Watcher : public enb::Observer {
 public:
  void planned(std::span<const mac::Plan> /*plans*/) override {}
  void received(int /*carrier*/, const lte::UplinkRequest& /*request*/,
                const lte::UplinkIndication& /*indication*/) override {}
  /// Comes for every subframe. `sent` lasts until the next call.
  virtual void radiated(lte::Tti /*tti*/, std::span<const Sent> /*sent*/) {}
  virtual void delivered(const Delivered& /*block*/) {}

  /// Msg4 hands out these resources.
  virtual void offered(lte::Rnti /*rnti*/, const lte::UeResources& /*resources*/) {}
  /// From here on the MAC treats the scenario's UE `ue` by `config`.
  virtual void connected(int /*ue*/, lte::Rnti /*rnti*/, const lte::UeConfig& /*config*/) {}
  /// Follows every offer in the end.
  virtual void released(lte::Rnti /*rnti*/) {}
};

}  // namespace ebb::sim
