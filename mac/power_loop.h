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

  /// The step to ask for. There is none until the last has been seen to work, so the loop's delay cannot make
  /// it swing.
  float wanted_step_db(std::optional<float> target_db) const {
    return target_db && fresh_ ? *target_db - snr_db_ : 0;
  }
  /// A step was sent for the uplink of `tti`.
  void on_step(int step_db, lte::Tti tti) {
    if (step_db == 0) return;
    snr_db_ += static_cast<float>(step_db);
    commanded_for_ = tti;
    fresh_ = false;
  }

  float snr_db() const { return snr_db_; }

 private:
  float snr_db_;
  float measurements_ = 0;
  bool fresh_ = false;
  lte::Tti commanded_for_{};
};

}  // namespace ebb::mac
