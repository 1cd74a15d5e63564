#pragma once

// The auditor's own reading of the EPDCCH (TS 36.211 §6.8A, TS 36.213 §9.1.4 and §10.1.3.1).

#include <map>

#include "sim/audit/standard.h"

namespace ebb::sim::audit {

/// One subframe of a carrier that has an EPDCCH.
class Epdcch {
 public:
  /// What a UE's search space rests on.
  struct Searcher {
    lte::Rnti rnti = 0;
    int cif = 0;
    bool large_dcis = false;  ///< Format 2 or 2A, for a cell of 25 PRBs or more.
    int start_symbol = 1;
  };
  /// By PRB, a bit for each of its 16 EREGs.
  using Groups = std::map<int, unsigned>;

  Epdcch(const lte::Cell& cell, lte::Tti tti, bool special) : cell_(cell), tti_(tti), special_(special) {}

  bool is_monitored() const;
  int ecces(int set) const;
  /// `range` lies within its set, here and below.
  Groups groups(lte::CceRange range) const;
  bool is_candidate(const Searcher& ue, lte::CceRange range) const;
  /// The candidate of the other set that the UE cannot tell from this one.
  std::optional<lte::CceRange> twin(const Searcher& ue, lte::CceRange range) const;

  /// The n_PUCCH^(1) of a window's first subframe, without Δ_ARO.
  int first_resource(lte::Rnti rnti, lte::CceRange range) const;
  /// By how much this subframe moves the resources of those after it.
  int resource_step(int set, lte::EpdcchStacking stacking) const;

 private:
  /// N_ECCE^RB; 0 where DwPTS is too short.
  int ecces_per_prb() const;
  /// n_EPDCCH, where a PRB pair has four ECCEs.
  int elements_per_prb(int start_symbol) const;
  bool touches_broadcast(const Groups& groups) const;

  const lte::Cell& cell_;
  lte::Tti tti_;
  bool special_;
};

/// Δ_ARO, given the steps of the window's earlier subframes (TS 36.213 Tables 10.1.2.1-1, 10.1.3.1-2 and -3).
int resource_offset(std::span<const int> earlier_steps, int field);

}  // namespace ebb::sim::audit
