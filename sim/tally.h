#pragma once

#include <map>
#include <vector>

#include "sim/counters.h"
#include "sim/watcher.h"

namespace ebb::sim {

/// Keeps the Counters, for which it compares the control information that each UE sent with what the eNB read.
class Tally final : public Watcher {
 public:
  explicit Tally(std::span<const lte::Cell> cells) : cells_(cells) {}

  void planned(std::span<const mac::Plan> plans) override;
  void radiated(lte::Tti tti, std::span<const Sent> sent) override;
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override;
  void connected(int ue, lte::Rnti rnti, const lte::UeConfig& config) override;
  void released(lte::Rnti rnti) override { reporters_.erase(rnti); }

  const Counters& counters() const { return counters_; }

 private:
  /// A connected UE's reports on the primary carrier, by CSI subframe set.
  struct Reporter {
    lte::Bounded<lte::CsiResource, 2> sets{};
    std::array<std::optional<lte::Tti>, 2> newest{};
  };

  void compare_pusch(const Sent& sent, const lte::UplinkRequest& request,
                     const lte::UplinkIndication& indication);
  void compare_pucch(const Sent& sent, const lte::UplinkRequest& request,
                     const lte::UplinkIndication& indication);
  void count_ack(const Sent& sent, bool listened, bool right);
  void count_report(const Sent& sent, bool right);

  std::span<const lte::Cell> cells_;
  std::span<const Sent> sent_;
  std::map<lte::Rnti, Reporter> reporters_;
  Counters counters_;
};

}  // namespace ebb::sim
