#pragma once

#include <optional>

#include "lte/power_control.h"
#include "lte/tti.h"

namespace ebb::mac {

/// Follows the SNR of one uplink channel of one UE, and steers it with accumulated TPC commands (TS 36.213
/// §5.1).
class PowerLoop {
 public:
  explicit PowerLoop(float snr_db = 0) : snr_db_(snr_db) {}

  void measure(lte::Tti tti, float snr_db) {
    constexpr float kMemory = 0.25F;
    if (tti < commanded_for_) return;
    measurements_ += measurements_ < 1 / kMemory ? 1.F : 0.F;
    snr_db_ += (snr_db - snr_db_) / measurements_;
    fresh_ = true;
  }

  /// The TPC field for a DCI that governs the uplink of `tti`. A step is sent only when the last one has been
  /// seen to work, so the loop's delay cannot make it swing.
  int command(std::optional<float> target_db, lte::Tti tti, bool may_rise) {
    if (!target_db || !fresh_) return lte::kTpcHold;
    const int field = lte::tpc_field(*target_db - snr_db_);
    if (field == lte::kTpcHold || (lte::tpc_db(field) > 0 && !may_rise)) return lte::kTpcHold;
    snr_db_ += static_cast<float>(lte::tpc_db(field));
    commanded_for_ = tti;
    fresh_ = false;
    return field;
  }

  float snr_db() const { return snr_db_; }

 private:
  float snr_db_;
  float measurements_ = 0;
  bool fresh_ = false;
  lte::Tti commanded_for_{};
};

}  // namespace ebb::mac
