#pragma once

#include "mac/dl_format.h"
#include "mac/shortlist.h"

namespace ebb::mac {

/// Chooses the UEs, PRBs and MCS of one carrier's dynamic downlink assignments in a subframe.
class DlScheduler {
 public:
  explicit DlScheduler(const Context& context) : context_(context), carrier_(context.carrier) {}

  void wish();
  void send();

 private:
  static constexpr int kMaxAssignments = 16;

  struct Candidate {
    Ue* ue = nullptr;
    Link* link = nullptr;
    DlOpening opening{};
    int process = 0;
    Claim claim{};
    std::optional<ControlAllocator::Ticket> ticket{};
  };

  void consider(Ue& ue);
  /// For a block whose size is set: a retransmission, or Msg4.
  bool wish_fixed(Candidate candidate);
  void offer_new_data(const Candidate& candidate);
  void share_among_chosen(Rbgs free) const;
  DlFormat format_of(const Candidate& candidate, int cfi) const;
  Wish wish_of(const Candidate& candidate, int place) const;
  void ask(Candidate& candidate, int place);
  /// None if its DCI has no place, or no longer a PUCCH resource.
  std::optional<AckFit> fit_of(const Candidate& candidate) const;
  bool send(const Candidate& candidate) const;

  Context context_;
  Carrier& carrier_;
  lte::Bounded<Candidate, kMaxAssignments / 2> fixed_;
  Shortlist<Candidate> shortlist_;
  lte::Bounded<Candidate*, kMaxClaims> chosen_;
  Rbgs shared_rbgs_ = 0;
  std::array<float, 2> elements_per_prb_{};  // In a whole subframe, and in DwPTS.
};

}  // namespace ebb::mac
