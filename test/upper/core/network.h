#pragma once

#include <stdexcept>

#include "upper/core/builtin_core.h"
#include "upper/core/memory_port.h"
#include "upper/core/nas_phone.h"

namespace ebb::core::testing {

inline Settings test_settings(int subscribers = 2, Ciphering ciphering = Ciphering::eea2) {
  Settings settings{.dns = {0xc0000235, 0xc0000236}, .mtu = 1400, .ciphering = ciphering};
  for (int i = 0; i < subscribers; ++i) settings.subscribers.push_back(test_subscriber(i));
  return settings;
}

/// The built-in core behind an eNB that is no more than a wire to each phone.
class Network {
 public:
  static constexpr int kSlots = 4;

  /// One connection, which the tests may look at after its end too.
  struct Call {
    Connection id{};
    NasPhone* phone = nullptr;
    /// How many more of its phone's answers get through, and whether the eNB confirms a context setup.
    int answers = 1000;
    bool confirms_setup = true;
    bool has_bearer = false;  ///< The eNB and the phone agreed on KeNB.
    std::optional<ReleaseCause> release{};
    std::vector<Bytes> received{};  ///< NAS messages, as they were on the air.
    std::vector<Bytes> packets{};
    Bytes withheld{};  ///< The latest answer that did not get through.
  };

  explicit Network(const Settings& settings = test_settings(), int port_packets = 512)
      : port(port_packets), core(settings, kSlots, port) {
    calls_.reserve(kMaxCalls);
    core.advance(0);
  }

  /// Opens a connection, and leaves it to `settle` to go on.
  Call& open(NasPhone& phone, View first_message, bool names_s_tmsi = true) {
    const int slot = static_cast<int>(std::ranges::find(slots_, nullptr) - slots_.begin());
    if (calls_.size() == kMaxCalls) throw std::length_error("too many calls");
    Call& call = calls_.emplace_back(Call{.id = {slot, static_cast<uint32_t>(calls_.size())}, .phone = &phone});
    slots_.at(slot) = &call;
    core.initial_message(call.id, names_s_tmsi ? phone.s_tmsi() : std::nullopt, first_message);
    return call;
  }
  Call& dial(NasPhone& phone, View first_message, int answers = 1000) {
    Call& call = open(phone, first_message);
    call.answers = answers;
    settle();
    return call;
  }
  Call& attach(NasPhone& phone, int answers = 1000) { return dial(phone, phone.attach_request(), answers); }
  void attach_and_idle(NasPhone& phone) { hang_up(attach(phone)); }

  void say(const Call& call, View pdu) {
    core.uplink_nas(call.id, pdu);
    settle();
  }
  void hang_up(const Call& call) {
    core.request_release(call.id, ReleaseCause::inactivity);
    settle();
  }
  void wait(int64_t ms, int step_ms = 10) {
    for (const int64_t end = now_ms + ms; now_ms < end; settle()) core.advance(now_ms += step_ms);
  }
  bool has_room() const { return std::ranges::count(slots_, nullptr) > 0; }

  /// Carries out the core's commands, and delivers its packets.
  void settle() {
    while (const std::optional<Command> command = core.poll_command()) {
      std::visit([&](const auto& one) { obey(one); }, *command);
    }
    while (const std::optional<DownlinkPacket> packet = core.poll_packet()) {
      calls_.at(packet->connection.serial).packets.push_back(join({packet->bytes}));
    }
  }

  MemoryPort port;
  BuiltinCore core;
  int64_t now_ms = 0;
  std::vector<Paging> pages{};

 private:
  static constexpr size_t kMaxCalls = 512;

  void deliver(Call& call, View pdu) {
    call.received.push_back(join({pdu}));
    const Bytes answer = call.phone->receive(pdu);
    if (answer.empty()) return;
    if (call.answers-- > 0) return core.uplink_nas(call.id, answer);
    call.withheld = answer;
  }

  void obey(const DownlinkNas& command) { deliver(calls_.at(command.connection.serial), command.nas); }
  void obey(const ContextSetup& command) {
    Call& call = calls_.at(command.connection.serial);
    call.has_bearer = command.kenb == call.phone->kenb();
    if (!call.has_bearer) return core.context_failed(call.id);
    if (call.confirms_setup) core.context_set_up(call.id);
    if (!command.nas.empty()) deliver(call, command.nas);
  }
  void obey(const Release& command) {
    Call& call = calls_.at(command.connection.serial);
    call.release = command.cause;
    if (command.cause != ReleaseCause::superseded) call.phone->released();
    slots_.at(call.id.slot) = nullptr;
    core.release_complete(call.id);
  }
  void obey(const Paging& command) { pages.push_back(command); }

  std::vector<Call> calls_;  ///< By serial. It never moves.
  std::array<Call*, kSlots> slots_{};
};

}  // namespace ebb::core::testing
