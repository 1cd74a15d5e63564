#pragma once

#include <array>
#include <optional>

#include "lte/ue_config.h"
#include "ue/user_plane.h"

namespace ebb::ue {

/// The layers above a UE's MAC. Logical channel 1 is always open, and is served before those of the profile.
class Upper : public UserPlane {
 public:
  /// The CCCH SDU of Msg3.
  using Request = std::array<uint8_t, 6>;
  /// What a CCCH SDU says. With neither, it is ignored.
  struct Answer {
    std::optional<lte::UeConfig> setup{};
    std::optional<int> wait_ms{};  ///< Of a rejection.
  };

  /// SIB1 has index 0, and the SI messages follow.
  virtual bool wants_system_information(int index) const = 0;
  /// Returns whether it is sound.
  virtual bool take_system_information(int index, std::span<const uint8_t> block) = 0;
  /// The `ue_id` of lte::is_paging_occasion().
  virtual int paging_id() const = 0;
  /// Returns whether the message pages this UE.
  virtual bool take_paging(std::span<const uint8_t> message) = 0;

  /// Asked in each subframe in which the UE is idle and may connect.
  virtual std::optional<Request> connection_request() = 0;
  virtual Answer take_answer(std::span<const uint8_t> sdu) = 0;
  /// Asked in each subframe of a connection, for a configuration that is to hold from it on. That keeps the
  /// serving cells, and may add any of the carriers of the UE's own settings.
  virtual std::optional<lte::UeConfig> reconfiguration() { return std::nullopt; }
  /// Whether the connection is to end now, leaving the UE idle.
  virtual bool is_released() const { return false; }

  /// The UE's stay is over: it has nothing more to send but that.
  virtual void say_goodbye() = 0;
  virtual bool has_said_goodbye() const = 0;
};

}  // namespace ebb::ue
