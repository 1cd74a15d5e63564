#pragma once

#include "mac/csi_reports.h"
#include "mac/shortlist.h"
#include "mac/ul_grants.h"

namespace ebb::mac {

/// Fills one uplink subframe for the UEs that `control` schedules: retransmissions, then reports that go alone,
/// then new blocks.
class UlScheduler {
 public:
  UlScheduler(const Context& context, Carrier& control, UlGrants& grants)
      : context_(context), carrier_(context.carrier), control_(control), grants_(grants) {}

  /// Also for a target that is not open, since the blocks that wait for it grow older.
  void wish(const UlTarget& target);
  /// Once the downlink has booked its PUCCH resources.
  void send();

 private:
  static constexpr int kMaxRepeats = 16;
  static constexpr int kMaxReports = 4;
  static constexpr int kMaxNewBlocks = 12;

  struct Candidate {
    Ue* ue = nullptr;
    Link* link = nullptr;
    int bytes = 0;
    std::optional<int> csi_stream{};
    Claim claim{};
    ControlAllocator::Ticket ticket = ControlAllocator::kRefused;
  };

  lte::PrbSet usable_prbs(lte::Tti first_unplanned) const;
  void consider(Ue& ue);
  void consider_repeat(Candidate candidate);
  void consider_new(Ue& ue, Link& link);
  /// Returns whether the UE needs a block for the sake of a report.
  bool consider_report(Candidate& candidate, bool has_block);
  bool may_repeat_in_place(const Candidate& repeat) const;
  ControlAllocator::Ticket ask(const Candidate& candidate);
  void share_among_chosen();

  void repeat_in_place(const Candidate& repeat);
  void repeat_by_grant(const Candidate& repeat);
  void send_report(const Candidate& report);
  void send_new_blocks();
  void send_new_block(const Candidate& candidate, lte::PrbRange prbs);
  /// The grant but for its block; none if it has no place or no PHICH.
  std::optional<UlGrant> grant_of(const Candidate& candidate, lte::PrbRange prbs) const;
  void send_grant(const Candidate& candidate, lte::PrbRange prbs, const UlGrant& grant);

  Context context_;
  Carrier& carrier_;
  Carrier& control_;
  UlGrants& grants_;
  UlTarget target_{};
  lte::PrbSet free_{};
  int shared_prbs_ = 0;
  int asked_ = 0;
  lte::Bounded<Candidate, kMaxRepeats> repeats_;
  lte::Bounded<Candidate, kMaxReports> reports_;
  Shortlist<Candidate> shortlist_;
  lte::Bounded<Candidate*, kMaxClaims> chosen_;
};

}  // namespace ebb::mac
