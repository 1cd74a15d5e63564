#pragma once

#include "lte/tti.h"

namespace ebb::mac {

/// Turns all of a UE's secondary cells on while it has a backlog, and off when it has been idle
/// (TS 36.321 §5.13).
class Activation {
 public:
  void on_backlog(lte::Tti now) { backlog_ = now; }
  /// `settled` says that the secondary cells hold no block, which deactivation would flush.
  bool wants_command(lte::Tti now, bool settled) const {
    return !commanding_ && (in_doubt_ || (on_ ? settled && !is_wanted(now) : is_wanted(now)));
  }
  /// Whether the command turns them on. No other follows until on_command_settled().
  bool command(lte::Tti now) {
    commanding_ = in_doubt_ = true;
    return on_ = is_wanted(now);
  }
  void on_command_settled(bool acknowledged, lte::Tti last_sent) {
    commanding_ = false;
    in_doubt_ = !acknowledged;
    certain_from_ = last_sent + kDelayMs;
  }

  /// Whether the eNB knows which state the UE is in.
  bool is_certain(lte::Tti tti) const { return !in_doubt_ && tti >= certain_from_; }
  bool is_on(lte::Tti tti) const { return on_ && is_certain(tti); }
  /// Whether the UE may be reporting on them.
  bool may_be_on(lte::Tti tti) const { return on_ || !is_certain(tti); }

 private:
  static constexpr int kDelayMs = 8;  // TS 36.213 §4.3
  static constexpr int kIdleMs = 200;

  bool is_wanted(lte::Tti now) const { return now - backlog_ < kIdleMs; }

  lte::Tti backlog_{-kIdleMs};
  lte::Tti certain_from_{};
  bool on_ = false;
  bool commanding_ = false;
  bool in_doubt_ = false;
};

}  // namespace ebb::mac
