#pragma once

#include <algorithm>

#include "lte/tti.h"

namespace ebb::mac {

/// A token bucket: how many bytes a guaranteed rate is owed.
class RateGuarantee {
 public:
  RateGuarantee() = default;
  RateGuarantee(int kbps, lte::Tti now) : bits_per_ms_(kbps), paid_until_(now.count() * kbps) {}

  int owed_bytes(lte::Tti now) const {
    return static_cast<int>(std::max<int64_t>(earned(now) - paid(now), 0) / 8);
  }
  /// Service beyond the guarantee is not held against it later.
  void pay(lte::Tti now, int bytes) { paid_until_ = std::min(paid(now) + int64_t{8} * bytes, earned(now)); }

 private:
  static constexpr int kBucketMs = 100;

  int64_t earned(lte::Tti now) const { return now.count() * bits_per_ms_; }
  int64_t paid(lte::Tti now) const { return std::max(paid_until_, earned(now - kBucketMs)); }

  int64_t bits_per_ms_ = 0;
  int64_t paid_until_ = 0;
};

}  // namespace ebb::mac
