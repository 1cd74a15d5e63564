#pragma once

#include <memory>
#include <optional>
#include <span>

#include "lte/downlink.h"
#include "lte/uplink.h"
#include "mac/settings.h"
#include "mac/stats.h"
#include "mac/upper.h"

namespace ebb::mac {

/// The MAC plans a subframe when it has the uplink of this many subframes earlier.
inline constexpr int kPlanAhead = 4;

/// How many UEs the MAC may hold state for at once: those admitted, and those in random access.
constexpr int ue_slots(const Settings& settings) { return settings.max_ues + 16; }

/// One carrier's orders for one subframe.
struct Plan {
  lte::DownlinkRequest downlink{};
  lte::UplinkRequest uplink{};
};

class PatternChooser;
class Policy;

/// Replacements for the built-in strategies. They must outlive the MAC.
struct Strategies {
  const Policy* policy = nullptr;
  PatternChooser* pattern_chooser = nullptr;
};

class Scheduler;

/// The eNB's MAC. It is serial: no two calls may overlap. It allocates only when it is built.
class Mac {
 public:
  Mac(const Settings& settings, std::span<const lte::Cell> cells, Upper& upper,
      const Strategies& strategies = {});
  ~Mac();

  /// Takes what the PHY found in the subframe of `request`. Subframe n belongs before plan(n + kPlanAhead); one
  /// that comes later, or never, is made up for by HARQ.
  void receive(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& indication);
  /// Overwrites `plans`, one a carrier. Each call is for a later subframe than the last; subframes may be
  /// skipped.
  void plan(lte::Tti tti, std::span<Plan> plans);

  /// Connects a UE without random access, as a handover would. Returns its RNTI, or none if there is no room.
  std::optional<lte::Rnti> admit(const lte::UeProfile& profile);
  /// Takes effect at the next plan(), so Upper may call it from any of its own calls.
  void release(lte::Rnti rnti);

  /// For a UE that RRC sets up before it knows what the UE can do. Until it is reconfigured, its uplink keeps
  /// to 16QAM. It is kept in time even when idle, since it would else give up its PUCCH (TS 36.321 §5.2).
  void set_provisional(lte::Rnti rnti);
  /// Finds the resources for a connected UE's new profile, which keeps its carriers and may add more. Returns
  /// what to tell the UE, or none if there is no room. From here until end_reconfiguration(), the UE is sent
  /// only what reads the same in both configurations. Upper may call these from any of its own calls.
  std::optional<lte::UeConfig> begin_reconfiguration(lte::Rnti rnti, const lte::UeProfile& profile);
  /// The UE has confirmed it.
  void end_reconfiguration(lte::Rnti rnti);

  /// Null if there is no such UE.
  const lte::UeConfig* ue_config(lte::Rnti rnti) const;
  std::optional<UeStats> ue_stats(lte::Rnti rnti) const;
  /// Lists every UE that holds an RNTI: from its random access until some 30 ms after it has left.
  int ue_count() const;
  UeStats ue_stats_at(int place) const;
  CellStats stats() const;

 private:
  std::unique_ptr<Scheduler> scheduler_;
};

}  // namespace ebb::mac
