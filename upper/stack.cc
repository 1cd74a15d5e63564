#include "upper/stack.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "lte/system_information.h"
#include "upper/rrc/mapping.h"

namespace ebb::upper {
namespace {

constexpr int kRejectWaitSeconds = 4;

template <class Message>
std::optional<Message> read_as(std::span<const uint8_t> request) {
  const std::optional<rrc::UlCcch> message = rrc::read_ul_ccch(request);
  const Message* found = message ? std::get_if<Message>(&*message) : nullptr;
  return found != nullptr ? std::optional(*found) : std::nullopt;
}

}  // namespace

int Stack::connections_for(int subscribers, const mac::Settings& mac) {
  // A UE may come back before its old connection has ended, and strangers come to be turned away.
  constexpr int kStrangers = 4;
  return std::min(2 * subscribers + kStrangers, mac.max_ues);
}

Stack::Stack(std::span<const lte::Cell> cells, const Settings& settings, core::Core& core, int connections,
             int subscribers)
    : context_{cells, settings, core},
      system_information_(system_information_of(cells[0], settings.broadcast)),
      slot_by_rnti_(std::numeric_limits<lte::Rnti>::max() + 1, kNoSlot),
      subscriber_by_slot_(connections),
      records_(subscribers) {
  for (int slot = 0; slot < connections; ++slot) connections_.emplace_back(context_, slot);
}

RrcConnection* Stack::find(lte::Rnti rnti) {
  return holds(rnti) ? &connections_[slot_by_rnti_[rnti]] : nullptr;
}

RrcConnection* Stack::find(core::Connection id) {
  RrcConnection& connection = connections_[id.slot];
  return connection.is_open() && connection.id() == id ? &connection : nullptr;
}

RrcConnection* Stack::find_closed() {
  const auto closed = std::find_if(connections_.begin(), connections_.end(),
                                   [](const RrcConnection& connection) { return !connection.is_open(); });
  return closed != connections_.end() ? &*closed : nullptr;
}

std::optional<int> Stack::subscriber_of(lte::Rnti rnti) const {
  return holds(rnti) ? subscriber_by_slot_[slot_by_rnti_[rnti]] : std::nullopt;
}

void Stack::note(SubscriberRecord& record, const RrcConnection& connection) {
  if (record.rnti != connection.rnti() || !connection.profile()) return;
  record.profile = *connection.profile();
  record.release = connection.release();
}

SubscriberRecord Stack::record(int subscriber) const {
  SubscriberRecord record = records_[subscriber];
  for (const RrcConnection& connection : connections_) {
    if (subscriber_by_slot_[connection.id().slot] != subscriber) continue;
    record.connected = record.connected || connection.is_serving();
    note(record, connection);
    if (const auto stats = context_.mac->ue_stats(connection.rnti())) record.add(*stats);
  }
  return record;
}

void Stack::start_subframe(lte::Tti tti) {
  if (!first_subframe_) first_subframe_ = tti;
  context_.now_ms = tti - *first_subframe_;
  context_.core.advance(context_.now_ms);
  for (RrcConnection& connection : connections_) {
    if (connection.is_open()) connection.tick();
  }
  while (const std::optional<core::Command> command = context_.core.poll_command()) obey(*command);
  while (const std::optional<core::DownlinkPacket> packet = context_.core.poll_packet()) {
    if (RrcConnection* connection = find(packet->connection)) connection->send_packet(packet->bytes);
  }
}

void Stack::obey(const core::Command& command) {
  const auto carry_out = [&]<class Command>(const Command& order) {
    if constexpr (std::is_same_v<Command, core::Paging>) {
      const auto is_same = [&](const core::Paging& page) { return page.s_tmsi == order.s_tmsi; };
      // The core repeats a page that finds no room.
      if (!pages_.full() && std::none_of(pages_.begin(), pages_.end(), is_same)) pages_.push_back(order);
    } else if (RrcConnection* connection = find(order.connection)) {
      connection->obey(order);
    }
  };
  std::visit(carry_out, command);

  const auto* setup = std::get_if<core::ContextSetup>(&command);
  const RrcConnection* connection = setup != nullptr ? find(setup->connection) : nullptr;
  if (connection == nullptr || !setup->subscriber) return;
  subscriber_by_slot_[setup->connection.slot] = setup->subscriber;
  records_[*setup->subscriber].rnti = connection->rnti();
  ++records_[*setup->subscriber].connections;
}

std::optional<lte::UeProfile> Stack::identify(std::span<const uint8_t> request) {
  if (!read_as<rrc::ConnectionRequest>(request) || find_closed() == nullptr) return std::nullopt;
  return RrcConnection::first_profile(context_);
}

int Stack::write_setup(lte::Rnti rnti, std::span<const uint8_t> request, const lte::UeConfig& config,
                       std::span<uint8_t> sdu) {
  RrcConnection* connection = find_closed();
  const auto asked = read_as<rrc::ConnectionRequest>(request);
  if (connection == nullptr || !asked) return 0;
  connection->open(rnti, asked->s_tmsi);
  slot_by_rnti_[rnti] = static_cast<int16_t>(connection->id().slot);
  ++context_.stats.connections;
  ++context_.stats.setups;
  return rrc::write_dl_ccch(rrc::connection_setup(context_.cells[0], config), sdu);
}

int Stack::write_reject(std::span<const uint8_t> request, std::span<uint8_t> sdu) {
  if (read_as<rrc::ConnectionRequest>(request)) {
    ++context_.stats.rejects;
    return rrc::write_dl_ccch(rrc::ConnectionReject{kRejectWaitSeconds}, sdu);
  }
  if (!read_as<rrc::ReestablishmentRequest>(request)) return 0;
  // The UE goes idle and comes back through the core (TS 36.331 §5.3.7.8), which then ends its old connection.
  ++context_.stats.reestablishments_rejected;
  return rrc::write_dl_ccch(rrc::ReestablishmentReject{}, sdu);
}

void Stack::accessed_again(lte::Rnti rnti) {
  if (RrcConnection* connection = find(rnti)) connection->restore();
}

void Stack::released(lte::Rnti rnti, mac::ReleaseCause cause) {
  RrcConnection* connection = find(rnti);
  if (connection == nullptr) return;
  const int lost = cause == mac::ReleaseCause::link_lost ? 1 : 0;
  if (const auto subscriber = std::exchange(subscriber_by_slot_[connection->id().slot], std::nullopt)) {
    SubscriberRecord& record = records_[*subscriber];
    note(record, *connection);
    record.links_lost += lost;
    if (const auto stats = context_.mac->ue_stats(rnti)) record.add_ended(*stats);
  }
  context_.stats.links_lost += lost;
  --context_.stats.connections;
  slot_by_rnti_[rnti] = kNoSlot;
  connection->close();
}

int Stack::queued_bytes(lte::Rnti rnti, int lcid) {
  RrcConnection* connection = find(rnti);
  return connection != nullptr ? connection->queued_bytes(lcid) : 0;
}

int Stack::pull(lte::Rnti rnti, int lcid, std::span<uint8_t> sdu) {
  RrcConnection* connection = find(rnti);
  return connection != nullptr ? connection->pull(lcid, sdu) : 0;
}

void Stack::deliver(lte::Rnti rnti, int lcid, std::span<const uint8_t> sdu) {
  if (RrcConnection* connection = find(rnti)) connection->deliver(lcid, sdu);
}

int Stack::pull_paging(lte::Tti tti, std::span<uint8_t> message) {
  // A record has 44 bits, and the message 9 of its own.
  const int capacity = std::min((8 * static_cast<int>(message.size()) - 9) / 44, rrc::Paging().ues.capacity());
  rrc::Paging paging;
  pages_.erase_if([&](const core::Paging& page) {
    if (paging.ues.size() >= capacity || !lte::is_paging_occasion(context_.cells[0], page.ue_id, tti))
      return false;
    paging.ues.push_back(page.s_tmsi);
    return true;
  });
  return paging.ues.empty() ? 0 : rrc::write_paging(paging, message);
}

}  // namespace ebb::upper
