#pragma once

#include "attach/knowledge.h"
#include "ue/upper.h"
#include "upper/core/nas_phone.h"
#include "upper/pdcp/pdcp.h"
#include "upper/rlc/am.h"
#include "upper/rlc/um.h"

namespace ebb::test {

using core::testing::Bytes;

/// RRC (TS 36.331 §5), PDCP, RLC and NAS on top of a software UE's MAC.
class Phone final : public ue::Upper {
 public:
  /// Ways to misbehave.
  struct Faults {
    bool wrong_radio_key = false;
    bool forges = false;            ///< Signs its RRC messages with another key.
    bool ignores_security = false;  ///< Leaves the command unanswered, and uses the data bearer all the same.
  };

  Phone(std::span<const lte::Cell> cells, const core::Subscriber& sim, const rrc::Capabilities& capabilities);

  /// Runs the timers: once a millisecond.
  void tick();

  // Each connects first if it has to.
  void attach() { start(Procedure::attach); }
  void update_area() { start(Procedure::update); }
  void detach() { start(Procedure::detach); }
  void send_packet(const Bytes& packet);
  /// Drops the connection unannounced, and asks to re-establish it.
  void lose_link(lte::Rnti rnti);

  bool is_connected() const { return connected_; }
  bool has_bearer() const { return drb_rlc_ != nullptr; }
  const Knowledge& knowledge() const { return knowledge_; }

  rrc::Capabilities capabilities;
  core::testing::NasPhone nas;
  Faults faults{};
  int reconfiguration_ms = 10;       ///< How long it takes over one; up to 20 (§11.2).
  std::vector<Bytes> packets{};      ///< Received.
  std::optional<rrc::Drb> bearer{};  ///< The last that was set up.
  int ciphering = 0;                 ///< Of the last security mode command.
  int reconfigurations = 0;
  int releases = 0;
  int rejections = 0;
  int reestablishments_rejected = 0;
  int discarded = 0;  ///< Messages that were unreadable or failed their integrity check.

  void advance(lte::Tti /*tti*/) override {}
  int queued_bytes(int lcid) const override;
  int pull(int lcid, std::span<uint8_t> sdu) override;
  void deliver(int lcid, std::span<const uint8_t> sdu, lte::Tti tti) override;
  void reset() override;
  bool wants_system_information(int /*index*/) const override { return !knowledge_.has_system_information(); }
  bool take_system_information(int index, std::span<const uint8_t> block) override;
  int paging_id() const override { return nas.paging_id(); }
  bool take_paging(std::span<const uint8_t> message) override;
  std::optional<Request> connection_request() override;
  Answer take_answer(std::span<const uint8_t> sdu) override;
  std::optional<lte::UeConfig> reconfiguration() override;
  bool is_released() const override { return release_ms_ && now_ms_ >= *release_ms_; }
  void say_goodbye() override {}
  bool has_said_goodbye() const override { return false; }

 private:
  enum class Procedure { attach, service, paged, update, detach };
  struct Srb {
    explicit Srb(int identity) : pdcp(pdcp::Direction::uplink, identity) {}
    pdcp::Srb pdcp;
    rlc::Am rlc{rlc::kSrbMemory};
  };

  void start(Procedure procedure);
  Bytes first_message(Procedure procedure);
  rlc::Entity* rlc(int lcid) const;
  void on_sdu(int lcid, std::span<uint8_t> pdu);
  void on_security_command(const rrc::SecurityModeCommand& command, std::span<const uint8_t> pdu);
  void on_nas(const rrc::NasPdu& pdu);
  void open_bearer(const rrc::Drb& drb);
  void send(const rrc::UlDcch& message, int lcid = 1);
  void send_nas(const Bytes& pdu);

  Knowledge knowledge_;
  std::array<std::unique_ptr<Srb>, 2> srbs_;  ///< Null until they are set up.
  pdcp::Drb drb_{pdcp::Direction::uplink};
  std::unique_ptr<rlc::Entity> drb_rlc_;
  security::RadioKeys keys_;

  int64_t now_ms_ = 0;
  bool connected_ = false;
  std::optional<Procedure> procedure_;  ///< The one that waits for a connection.
  std::optional<lte::Rnti> lost_rnti_;
  std::vector<Bytes> waiting_;  ///< Packets, for the bearer.
  std::optional<rrc::Reconfiguration> change_;
  int64_t change_ms_ = 0;
  std::optional<int64_t> release_ms_;
};

}  // namespace ebb::test
