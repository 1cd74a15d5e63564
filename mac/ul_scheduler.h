#pragma once

#include "mac/shortlist.h"
#include "mac/ul_grants.h"

namespace ebb::mac {

/// Fills one uplink subframe: retransmissions, then reports that go alone, then new blocks.
class UlScheduler {
 public:
  UlScheduler(const Context& context, UlGrants& grants) : context_(context), grants_(grants) {}

  /// Also for a target that is not open, since the blocks that wait for it grow older.
  void wish(lte::Tti now, const UlTarget& target);
  /// Once the downlink has booked its PUCCH resources.
  void send(Subframe& subframe);
  /// Last of all: a PHICH is a NACK only where the PRBs were booked again. Any other block is done, or held.
  void send_phichs(Subframe& subframe) const;

 private:
  static constexpr int kMaxRepeats = 16;
  static constexpr int kMaxReports = 4;
  static constexpr int kMaxNewBlocks = 12;

  struct Candidate {
    Ue* ue = nullptr;
    int bytes = 0;
    bool wants_report = false;
    Claim claim{};
    ControlAllocator::Ticket ticket = ControlAllocator::kRefused;
  };

  void consider(lte::Tti now, Ue& ue);
  void consider_repeat(lte::Tti now, Ue& ue);
  void consider_new(lte::Tti now, Ue& ue);
  bool is_csi_in_doubt(const Ue& ue) const;
  bool may_repeat_in_place(const Ue& ue) const;
  ControlAllocator::Ticket ask(const Ue& ue);
  void share_among_chosen();

  void repeat_in_place(Ue& ue);
  void repeat_by_grant(Subframe& subframe, Ue& ue, lte::CceRange cces);
  void send_report(Subframe& subframe, Ue& ue, lte::CceRange cces);
  void send_new_blocks(Subframe& subframe);
  void send_new_block(Subframe& subframe, const Candidate& candidate, lte::PrbRange prbs);
  void grant(Subframe& subframe, Ue& ue, lte::Rnti rnti, lte::PrbRange prbs, lte::Dci dci, lte::CceRange cces);

  Context context_;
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
