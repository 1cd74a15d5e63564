#pragma once

// The future that the scheduler has promised: what each coming uplink subframe holds, and how to read it.

#include <bitset>
#include <optional>
#include <vector>

#include "lte/csi.h"
#include "lte/harq_ack.h"
#include "mac/seating.h"

namespace ebb::mac {

/// What the eNB needs to act on the outcome of one item of a HARQ-ACK window.
struct SentItem {
  enum class Kind : uint8_t { data, sps_activation, sps_release };

  Kind kind = Kind::data;
  int8_t process = 0;
  std::array<int8_t, lte::kMaxCodewords> blocks{};  ///< By codeword.
};

struct BookedPusch {
  lte::PuschReception reception{};
  bool csi_request = false;
  bool repeat = false;  ///< Its PHICH is to be a NACK.

  bool has_block() const { return reception.pusch.block.bits > 0; }
};

/// One way in which a UE may use the PUCCH, and where its channels are among the subframe's receptions.
struct PucchOption {
  lte::PucchChoice choice{};
  int first_reception = 0;
};

/// All that one UE owes one uplink subframe.
struct Expectation {
  lte::Rnti rnti = 0;
  lte::AckWindow window{};
  std::array<SentItem, lte::kMaxAckWindow> sent{};
  int dcis = 0;  ///< Of the window's items.
  std::optional<int> format3_field{};
  std::optional<int> pusch{};  ///< An index into the subframe's.

  // Settled when the subframe's request is made.
  bool sr_occasion = false;
  lte::PeriodicReport report = lte::PeriodicReport::none;
  int report_rank = 1;
  lte::AckCodebook pusch_codebook{};
  lte::Bounded<PucchOption, 3> options{};
};

class UplinkSubframe {
 public:
  void open(const lte::Cell& cell, const Seating& seating, lte::Tti tti);
  lte::Tti tti() const { return tti_; }

  /// Whether the resource is unused and its PRBs can still be the PUCCH's.
  bool is_free(lte::PucchFormat format, int resource) const;
  void book(lte::PucchFormat format, int resource);
  /// Whether one more item fits in the subframe's HARQ-ACK windows.
  bool takes_acks() const { return acks_ < kMaxAcks; }
  void count_ack() { ++acks_; }

  /// What neither PUCCH, PRACH nor another PUSCH has.
  lte::PrbSet free_prbs() const { return lte::PrbSet({0, cell_->prbs}) - pucch_prbs_ - other_prbs_; }
  bool takes_pusch() const { return pusch.size() + reserved_ < lte::kMaxPuschs; }
  /// Whether no other PUSCH of this subframe has the PHICH that this one would.
  bool is_phich_free(int first_prb, int dmrs_field) const;
  /// Sets PRBs and their PHICH aside for an SPS occasion.
  void reserve(lte::PrbRange prbs);
  void book(const BookedPusch& booked);

  Expectation* find(lte::Rnti rnti);
  Expectation& expect(lte::Rnti rnti);
  std::span<Expectation> expectations() { return expectations_; }

  lte::Bounded<BookedPusch, lte::kMaxPuschs> pusch{};
  bool settled = true;  ///< Its results have come, or been given up.

 private:
  /// With the SR occasions and CSI reports, their receptions fit in one request.
  static constexpr int kMaxAcks = 192;
  static constexpr int kFormat1Resources = 36 * lte::kMaxPrbs;
  static constexpr int kFormat3Resources = 5 * lte::kMaxPrbs;
  static constexpr int kPhichResources = 8 * 2 * 50;

  int phich_index(int first_prb, int dmrs_field) const;
  void take(lte::PrbRange prbs, int dmrs_field, bool has_phich);

  const lte::Cell* cell_ = nullptr;
  lte::Tti tti_{};
  lte::PrbSet pucch_prbs_{};
  lte::PrbSet other_prbs_{};
  int acks_ = 0;
  int reserved_ = 0;
  std::bitset<kFormat1Resources> format1_{};
  std::bitset<kFormat3Resources> format3_{};
  std::bitset<kPhichResources> phich_{};
  std::vector<lte::Rnti> rntis_;  // Those of `expectations_`, packed for searching.
  std::vector<Expectation> expectations_;

  friend class Ledger;
};

class Ledger {
 public:
  /// Nothing is booked further ahead than this, nor read further back.
  static constexpr int kAhead = 16;
  static constexpr int kBehind = 15;

  Ledger(const lte::Cell& cell, const Seating& seating, int ue_slots);

  /// Moves on to the next subframe to plan.
  void advance(lte::Tti now);
  UplinkSubframe& operator[](lte::Tti tti) { return subframes_[lte::modulo(tti.count(), kSize)]; }

  /// The PRBs that the PUCCH of `tti` may yet need for the first `cces` CCEs of `dl_tti`.
  lte::PrbSet implicit_prbs(lte::Tti dl_tti, lte::Tti tti, int cces) const;

 private:
  static constexpr int kSize = kBehind + 1 + kAhead;

  const lte::Cell& cell_;
  const Seating& seating_;
  std::vector<UplinkSubframe> subframes_;
  std::optional<lte::Tti> opened_until_{};
};

}  // namespace ebb::mac
