#pragma once

// The future that the scheduler has promised: what each coming uplink subframe of a carrier holds.

#include <bitset>
#include <optional>
#include <span>
#include <vector>

#include "lte/uplink_grant.h"
#include "mac/expectation.h"

namespace ebb::mac {

struct BookedPusch {
  lte::PuschReception reception{};
  lte::PhichPlace phich{};
  std::optional<int> csi_stream{};  ///< The aperiodic report that was asked for.
  bool repeat = false;              ///< Its PHICH is to be a NACK.

  bool has_block() const { return reception.pusch.block.bits > 0; }
};

class UplinkSubframe {
 public:
  /// `ue_slots` is 0 on a secondary carrier, which has no PUCCH and so no expectations.
  UplinkSubframe(const lte::Cell& cell, int ue_slots);

  /// `pucch` and `prach` are the PRBs that those have in any case.
  void open(lte::Tti tti, lte::PrbSet pucch, lte::PrbSet prach);
  lte::Tti tti() const { return tti_; }

  /// Whether the resource is unused and its PRBs can still be the PUCCH's.
  bool is_free(lte::PucchFormat format, int resource) const;
  void book(lte::PucchFormat format, int resource);
  lte::PrbSet pucch_prbs() const { return pucch_prbs_; }
  /// Whether one more item fits in the subframe's HARQ-ACK windows.
  bool takes_acks() const { return acks_ < kMaxAcks; }
  void count_ack() { ++acks_; }

  /// What neither PUCCH, PRACH nor another PUSCH has.
  lte::PrbSet free_prbs() const { return lte::PrbSet({0, cell_.prbs}) - pucch_prbs_ - other_prbs_; }
  bool takes_pusch() const { return pusch.size() + reserved_ < lte::kMaxPuschs; }
  /// Sets PRBs aside for an SPS occasion.
  void reserve(lte::PrbRange prbs);
  void book(const BookedPusch& booked);

  const Expectation* find(lte::Rnti rnti) const;
  Expectation& expect(lte::Rnti rnti);
  std::span<Expectation> expectations() { return std::span(expectations_).first(rntis_.size()); }

  lte::Bounded<BookedPusch, lte::kMaxPuschs> pusch{};
  bool settled = true;  ///< Its results have come, or been given up.

 private:
  /// With the SR occasions and CSI reports, their receptions fit in one request.
  static constexpr int kMaxAcks = 176;
  static constexpr int kFormat1Resources = 36 * lte::kMaxPrbs;
  static constexpr int kFormat3Resources = 5 * lte::kMaxPrbs;

  const lte::Cell& cell_;
  lte::Tti tti_{};
  lte::PrbSet pucch_prbs_{};
  lte::PrbSet other_prbs_{};
  bool shares_with_prach_ = false;
  int acks_ = 0;
  int reserved_ = 0;
  std::bitset<kFormat1Resources> format1_{};
  std::bitset<kFormat3Resources> format3_{};
  std::vector<lte::Rnti> rntis_;  // Those of the expectations in use, packed for searching.
  std::vector<Expectation> expectations_;
};

/// How many PRB pairs the PUCCH may reach over: the middle of the band stays the PUSCH's.
constexpr int most_pucch_pairs(const lte::Cell& cell) {
  return (cell.prbs - std::max(2, cell.prbs / 4)) / 2 * 2;
}

class Ledger {
 public:
  /// Nothing is booked further ahead than this, nor read further back.
  static constexpr int kAhead = 18;
  static constexpr int kBehind = 13;

  Ledger(const lte::Cell& cell, int ue_slots);

  UplinkSubframe& operator[](lte::Tti tti) { return subframes_[tti.count() & (kSize - 1)]; }

 private:
  static constexpr int kSize = kBehind + 1 + kAhead;

  std::vector<UplinkSubframe> subframes_;
};

}  // namespace ebb::mac
