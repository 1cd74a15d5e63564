#pragma once

// The enhanced PDCCH (TS 36.211 §6.2.4A and §6.8A, TS 36.213 §9.1.4 and §10.1.3.1). A candidate is a CceRange
// whose `set` is set.

#include <array>
#include <optional>

#include "lte/connection.h"
#include "lte/downlink.h"

namespace ebb::lte {

inline constexpr int kEregsPerPrb = 16;
inline constexpr int kFirstEpdcchPort = 107;

/// A resource element of a PRB pair that can carry an EPDCCH.
struct EpdcchElement {
  uint8_t symbol = 0;      ///< In the subframe.
  uint8_t subcarrier = 0;  ///< In the PRB.
  uint8_t ereg = 0;
  bool second_port = false;  ///< Distributed: on port 109 (108 with the extended prefix), and not on 107.
};

/// The EREGs of one PRB pair, a bit for each.
struct PrbEregs {
  int prb = 0;
  uint16_t eregs = 0;

  constexpr bool operator==(const PrbEregs&) const = default;
};
/// Where a candidate lies, by rising PRB. Those of different sets can be compared.
using Footprint = Bounded<PrbEregs, 8>;
bool overlaps(const Footprint& a, const Footprint& b);
PrbSet prbs_of(const Footprint& footprint);

/// One DCI format's UE-specific search space.
struct EpdcchSearch {
  Rnti c_rnti = 0;
  DciFormat format = DciFormat::f1a;
  int cif = 0;             ///< n_CI
  int scheduled_prbs = 0;  ///< The bandwidth of the cell that the DCI is about; 0 for this cell's.
};
/// Distinct, by set and then by rising aggregation level.
using EpdcchCandidates = Bounded<CceRange, 16>;

/// How many ECCEs a PRB pair holds, N_ECCE^RB: 4 or 2, or 0 where DwPTS is too short for any.
int ecces_per_prb(const Cell& cell, bool special);
/// Whether UEs that have the EPDCCH monitor it in this downlink or special subframe. False in a cell without.
bool is_epdcch_subframe(const Cell& cell, Tti tti, bool special);

/// The EPDCCH of one subframe, for which is_epdcch_subframe() holds. It refers to `cell`.
class Epdcch {
 public:
  /// `special` is by the pattern in force, as far as the caller knows it.
  Epdcch(const Cell& cell, Tti tti, bool special, int cfi);

  const Cell& cell() const { return *cell_; }
  Tti tti() const { return tti_; }
  bool special() const { return special_; }
  /// l_EPDCCHStart
  int start_symbol() const { return start_symbol_; }
  /// N_ECCE
  int ecces(int set) const { return per_prb_ * cell_->epdcch->sets[set].prbs.size(); }

  /// The n_EPDCCH elements of any PRB pair, in the order of mapping: by subcarrier, then by symbol.
  Bounded<EpdcchElement, 144> prb_elements() const;
  Footprint footprint(CceRange ecces) const;
  /// How many elements, of two coded bits each, a candidate has.
  int elements(CceRange ecces) const;
  /// The one port of a localized candidate, 107 to 110.
  int localized_port(CceRange ecces, Rnti c_rnti) const;

  /// Less those that meet PBCH, PSS or SSS.
  EpdcchCandidates candidates(const EpdcchSearch& search) const;
  /// The other set's candidate, if it has the same elements and scrambling.
  std::optional<CceRange> twin(const EpdcchSearch& search, CceRange ecces) const;

 private:
  const Cell* cell_;
  Tti tti_;
  bool special_;
  int start_symbol_;
  int per_prb_;
  int prb_elements_ = 0;
  std::array<uint8_t, kEregsPerPrb> ereg_elements_{};
};

/// A downlink DCI on the primary cell's EPDCCH.
struct EpdcchAck {
  Tti tti{};
  bool special = false;  ///< As the Epdcch has it.
  CceRange ecces{};
  Rnti c_rnti = 0;
  int aro = 0;  ///< The field.
};

/// By how much a set's PUCCH resources step for a subframe, under the connection's stacking. In an adaptive
/// cell a subframe counts as SIB1 has it, so that the step is known to a UE that has missed the pattern.
int epdcch_resource_step(const Connection& connection, int set, Tti tti);
/// Δ_ARO (TS 36.213 Tables 10.1.2.1-1, 10.1.3.1-2 and 10.1.3.1-3).
int aro_offset(const Connection& connection, const EpdcchAck& dci);
/// The n_PUCCH^(1) that it leads to. An offset can take it below 0, which the eNB must not ask for.
int epdcch_resource(const Connection& connection, const EpdcchAck& dci);

/// Of a candidate and its twin, the one that counts under the connection's tie-break; without a twin, and with
/// `listen_to_both`, the candidate itself. `aro` is the DCI's field.
CceRange counted_candidate(const Connection& connection, const Epdcch& epdcch, const EpdcchSearch& search,
                           CceRange ecces, int aro);

}  // namespace ebb::lte
