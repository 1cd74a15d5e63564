#pragma once

#include "lte/random.h"
#include "traffic/endpoint.h"
#include "ue/settings.h"
#include "ue/upper.h"

namespace ebb::ue {

/// The software UE's own upper layers: the messages that stand in for RRC, and self-checking traffic.
class StandIn final : public Upper {
 public:
  /// Unless it is null, `user_plane` takes the place of the traffic.
  StandIn(const Settings& settings, int index, uint64_t seed, lte::Random& random, UserPlane* user_plane)
      : settings_(settings),
        index_(index),
        random_(random),
        flows_(settings.traffic, traffic::Direction::uplink, index, seed),
        user_plane_(user_plane) {}

  const traffic::Endpoint& flows() const { return flows_; }

  void advance(lte::Tti tti) override;
  int queued_bytes(int lcid) const override;
  int pull(int lcid, std::span<uint8_t> sdu) override;
  void deliver(int lcid, std::span<const uint8_t> sdu, lte::Tti tti) override;
  void reset() override;

  bool wants_system_information(int index) const override;
  bool take_system_information(int index, std::span<const uint8_t> block) override;
  int paging_id() const override;
  bool take_paging(std::span<const uint8_t> message) override;
  std::optional<Request> connection_request() override;
  Answer take_answer(std::span<const uint8_t> sdu) override;
  void say_goodbye() override { leaving_ = goodbye_queued_ = true; }
  bool has_said_goodbye() const override { return leaving_ && !goodbye_queued_; }

 private:
  const Settings& settings_;
  int index_;
  lte::Random& random_;
  traffic::Endpoint flows_;
  UserPlane* user_plane_;
  bool leaving_ = false;
  bool goodbye_queued_ = false;
};

}  // namespace ebb::ue
