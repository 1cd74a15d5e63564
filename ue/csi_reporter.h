#pragma once

#include <array>
#include <optional>

#include "lte/csi.h"
#include "lte/uplink.h"
#include "ue/context.h"
#include "ue/receiver.h"

namespace ebb::ue {

/// Measures the channel in time for each report, and remembers what was reported (TS 36.213 §7.2).
class CsiReporter {
 public:
  struct Periodic {
    bool is_rank = false;
    lte::Bits bits{};
  };

  CsiReporter(const Context& context, const lte::CsiResource& resource)
      : context_(context), resource_(resource), mode_(context.settings.profile.transmission_mode) {}

  /// Measures if this subframe is the reference of a periodic report (§7.2.3).
  void measure(lte::Tti tti, Receiver& receiver);
  /// The report that is due in this uplink subframe, if there is a measurement for it.
  std::optional<Periodic> periodic(lte::Tti tti) const;
  /// Call it for a report that goes out, on either channel. Later CQIs hold for a rank that did.
  void sent(const Periodic& report);

  void put_on_pusch(const Periodic& report, lte::UciFormat& format, lte::Uci& uci);
  void put_on_pusch(const lte::CsiReport& aperiodic, lte::UciFormat& format, lte::Uci& uci);
  const lte::CsiReport& last_aperiodic() const { return last_aperiodic_; }

 private:
  const Context& context_;
  lte::CsiResource resource_;
  int mode_;
  int reported_rank_ = 1;
  int best_rank_ = 1;
  std::array<std::optional<lte::CsiReport>, lte::kMaxCodewords> by_rank_{};
  lte::CsiReport last_aperiodic_{};
};

}  // namespace ebb::ue
