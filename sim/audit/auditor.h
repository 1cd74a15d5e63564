#pragma once

#include <memory>

#include "sim/audit/findings.h"
#include "sim/watcher.h"

namespace ebb::sim {

namespace audit {
struct Books;
}

/// Checks every subframe against the standard. It reads the bits of each DCI, knows
/// nothing of the scheduler, and has its own tables for timing and resources.
class Auditor final : public Watcher {
 public:
  explicit Auditor(std::span<const lte::Cell> cells);
  ~Auditor() override;

  void planned(std::span<const mac::Plan> plans) override;
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override;
  void radiated(lte::Tti tti, std::span<const Sent> sent) override;
  void offered(lte::Rnti rnti, const lte::UeResources& resources) override;
  void connected(int ue, lte::Rnti rnti, const lte::UeConfig& config) override;
  void released(lte::Rnti rnti) override;

  const Findings& findings() const;

 private:
  std::unique_ptr<audit::Books> books_;
};

}  // namespace ebb::sim
