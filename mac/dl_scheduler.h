#pragma once

#include "mac/dl_format.h"
#include "mac/shortlist.h"

namespace ebb::mac {

/// Chooses the UEs, PRBs and MCS of a subframe's dynamic downlink assignments.
class DlScheduler {
 public:
  explicit DlScheduler(const Context& context) : context_(context) {}

  void wish(Subframe& subframe);
  void send(Subframe& subframe);

 private:
  static constexpr int kMaxAssignments = 16;

  struct Candidate {
    Ue* ue = nullptr;
    DlOpening opening{};
    int process = 0;
    Claim claim{};
    std::optional<ControlAllocator::Ticket> ticket{};
  };

  void consider(Subframe& subframe, Ue& ue);
  /// For a block whose size is set: a retransmission, or Msg4.
  bool wish_fixed(Subframe& subframe, Candidate candidate);
  void offer_new_data(const Subframe& subframe, Candidate candidate);
  void share_among(std::span<Candidate* const> candidates, Rbgs free) const;
  DlFormat format_of(const Candidate& candidate, lte::Tti now, int cfi) const;
  Wish wish_of(const Candidate& candidate, lte::Tti now, int place) const;
  bool is_sendable(const Candidate& candidate) const;
  bool send(Subframe& subframe, const Candidate& candidate) const;

  Context context_;
  lte::Bounded<Candidate, kMaxAssignments / 2> fixed_;
  Shortlist<Candidate> shortlist_;
  lte::Bounded<Candidate*, kMaxClaims> chosen_;
  Rbgs shared_rbgs_ = 0;
  std::array<float, 2> elements_per_prb_{};  // In a whole subframe, and in DwPTS.
};

}  // namespace ebb::mac
