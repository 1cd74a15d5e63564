#pragma once

#include <optional>
#include <span>
#include <vector>

#include "mac/mac.h"
#include "traffic/endpoint.h"
#include "traffic/messages.h"
#include "upper/system_information.h"
#include "upper/ue_record.h"

namespace ebb::upper {

/// A UE that may connect.
struct Subscriber {
  lte::UeProfile profile{};
  traffic::Settings traffic{};
  /// Its downlink data arrives also while it is idle, and it is then paged. Any other UE's arrives only while
  /// it is connected.
  bool waits_for_page = false;
};

struct SoftwareRecord : UeRecord {
  int64_t goodbyes = 0;
  int64_t pages = 0;
  traffic::Stats traffic{};  ///< It sends the downlink and receives the uplink.
};

/// The layers above the MAC for software UEs: it knows each by its index, sets it up and serves its flows.
class TrafficUpper : public mac::Upper {
 public:
  TrafficUpper(const lte::Cell& cell, std::span<const Subscriber> subscribers, uint64_t seed,
               const rrc::Broadcast& broadcast = {});
  /// Names the MAC that was built on this object, before its first step.
  void attach(mac::Mac& mac) { mac_ = &mac; }

  // These ask the MAC, so they must not overlap its step.
  int ues() const { return static_cast<int>(ues_.size()); }
  SoftwareRecord record(int ue) const;
  const traffic::Endpoint& endpoint(int ue) const { return ues_[ue].endpoint; }
  /// The UE that an RNTI stands for, from its setup to its release.
  std::optional<int> ue_of(lte::Rnti rnti) const;

  void start_subframe(lte::Tti tti) override { now_ = tti; }
  std::optional<lte::UeProfile> identify(std::span<const uint8_t> request) override;
  int write_setup(lte::Rnti rnti, std::span<const uint8_t> request, const lte::UeConfig& config,
                  std::span<uint8_t> sdu) override;
  int write_reject(std::span<const uint8_t> request, std::span<uint8_t> sdu) override;
  void connected(lte::Rnti rnti) override;
  void released(lte::Rnti rnti, mac::ReleaseCause cause) override;
  int queued_bytes(lte::Rnti rnti, int lcid) override;
  int pull(lte::Rnti rnti, int lcid, std::span<uint8_t> sdu) override;
  void deliver(lte::Rnti rnti, int lcid, std::span<const uint8_t> sdu) override;
  std::span<const uint8_t> system_information(int index) override { return system_information_[index]; }
  int pull_paging(lte::Tti tti, std::span<uint8_t> message) override;

 protected:
  const mac::Mac& attached_mac() const { return *mac_; }

 private:
  struct Ue {
    traffic::Endpoint endpoint;
    lte::UeProfile profile{};
    std::optional<lte::Rnti> rnti{};  ///< From a setup to the end of that connection.
    SoftwareRecord record{};          ///< Its MAC counts are those of released RNTIs.
  };
  static constexpr int kNobody = -1;

  Ue* requester(std::span<const uint8_t> request);
  /// The UE whose present connection this is.
  Ue* holder(lte::Rnti rnti);
  void hang_up(Ue& ue);

  lte::Cell cell_;
  mac::Mac* mac_ = nullptr;
  lte::Tti now_{};
  std::vector<Ue> ues_;
  std::vector<int> pageable_;
  std::vector<int> ue_by_rnti_;
  SystemInformation system_information_;
};

}  // namespace ebb::upper
