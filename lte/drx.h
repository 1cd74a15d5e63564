#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "lte/ue_config.h"

namespace ebb::lte {

/// The timers of discontinuous reception (TS 36.321 §5.7), with the long cycle only. The UE runs them on what
/// it decodes and the eNB on what it sends. They are kept as deadlines, so there is nothing to tick.
///
/// A UE is also awake while its scheduling request is pending, during random access, and where the grant for a
/// pending uplink retransmission may come. Each end knows that from its own HARQ and access state.
class Drx {
 public:
  /// The timers count the downlink and special subframes of `sib1`.
  Drx(const DrxConfig& config, int offset, Pattern sib1);

  /// Whether a timer keeps the UE awake in `tti`, which is no earlier than the last event.
  bool is_active(Tti tti) const;
  bool is_on_duration(Tti tti) const;

  /// A PDCCH in `tti` announced a new transmission, in either direction.
  void on_new_transmission(Tti tti);
  /// A downlink process got a transmission that is acknowledged in `ack_tti`. Unless on_decoded() follows, the
  /// UE wakes for its retransmission four subframes after that. A secondary cell's processes count on from
  /// 16 times its place.
  void on_downlink(int process, Tti ack_tti);
  void on_decoded(int process);
  /// A DRX command came in `tti`.
  void on_command(Tti tti);

 private:
  struct Timer {
    Tti start{};
    int64_t expiry = INT64_MIN;  ///< On the count of PDCCH subframes.
  };
  static constexpr int kProcesses = 16 * kMaxCarriers;

  /// How many PDCCH subframes come before `tti`.
  int64_t pdcch_count(Tti tti) const;

  DrxConfig config_;
  int offset_;
  std::array<int, kSubframesPerFrame + 1> pdcch_before_{};  ///< Within a frame.
  Timer inactivity_{};
  std::array<Timer, kProcesses> retransmission_{};
  int64_t last_retransmission_expiry_ = INT64_MIN;
  std::optional<Tti> command_{};
};

}  // namespace ebb::lte
