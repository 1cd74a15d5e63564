#pragma once

#include <deque>
#include <vector>

#include "upper/rrc_connection.h"
#include "upper/system_information.h"
#include "upper/ue_record.h"

namespace ebb::upper {

/// One of the core's subscribers, as the eNB sees it.
struct SubscriberRecord : UeRecord {
  lte::UeProfile profile{.release = 8};  ///< Of the latest connection that got its bearer.
  int release = 8;                       ///< As it declares it.
};

/// RRC, PDCP and RLC between the MAC and a core, for UEs that ebb did not write. It allocates only when it is
/// made.
class Stack final : public mac::Upper {
 public:
  /// How many connections to make the core for.
  static int connections_for(int subscribers, const mac::Settings& mac);

  /// The cells, the settings and the core must outlive it. Throws std::invalid_argument if RRC cannot describe
  /// the cell.
  Stack(std::span<const lte::Cell> cells, const Settings& settings, core::Core& core, int connections,
        int subscribers);
  /// Names the MAC that was built on this object, before its first step.
  void attach(mac::Mac& mac) { context_.mac = &mac; }

  // These must not overlap the MAC's step.
  bool holds(lte::Rnti rnti) const { return slot_by_rnti_[rnti] != kNoSlot; }
  /// Known once the core has asked for the UE's bearer.
  std::optional<int> subscriber_of(lte::Rnti rnti) const;
  SubscriberRecord record(int subscriber) const;
  RrcStats stats() const { return context_.stats; }

  void start_subframe(lte::Tti tti) override;
  std::optional<lte::UeProfile> identify(std::span<const uint8_t> request) override;
  int write_setup(lte::Rnti rnti, std::span<const uint8_t> request, const lte::UeConfig& config,
                  std::span<uint8_t> sdu) override;
  int write_reject(std::span<const uint8_t> request, std::span<uint8_t> sdu) override;
  void connected(lte::Rnti /*rnti*/) override {}
  void accessed_again(lte::Rnti rnti) override;
  void released(lte::Rnti rnti, mac::ReleaseCause cause) override;
  int queued_bytes(lte::Rnti rnti, int lcid) override;
  int pull(lte::Rnti rnti, int lcid, std::span<uint8_t> sdu) override;
  void deliver(lte::Rnti rnti, int lcid, std::span<const uint8_t> sdu) override;
  std::span<const uint8_t> system_information(int index) override { return system_information_[index]; }
  int pull_paging(lte::Tti tti, std::span<uint8_t> message) override;

 private:
  static constexpr int16_t kNoSlot = -1;

  RrcConnection* find(lte::Rnti rnti);
  RrcConnection* find(core::Connection id);
  RrcConnection* find_closed();
  void obey(const core::Command& command);
  static void note(SubscriberRecord& record, const RrcConnection& connection);

  RrcContext context_;
  SystemInformation system_information_;
  std::deque<RrcConnection> connections_;
  std::vector<int16_t> slot_by_rnti_;
  std::vector<std::optional<int>> subscriber_by_slot_;
  std::vector<SubscriberRecord> records_;  // Their MAC counts are those of closed connections.
  lte::Bounded<core::Paging, 64> pages_;
  std::optional<lte::Tti> first_subframe_;
};

}  // namespace ebb::upper
