#include "mac/ledger.h"

#include <algorithm>

#include "lte/control_region.h"
#include "lte/prach.h"
#include "lte/pucch_resource.h"

namespace ebb::mac {
namespace {

/// How many PRB pairs the PUCCH may reach over: the middle of the band stays the PUSCH's.
int pucch_pairs(const lte::Cell& cell) { return (cell.prbs - std::max(2, cell.prbs / 4)) / 2 * 2; }

}  // namespace

void UplinkSubframe::open(const lte::Cell& cell, const Seating& seating, lte::Tti tti) {
  cell_ = &cell;
  tti_ = tti;
  pusch.clear();
  settled = true;
  acks_ = reserved_ = 0;
  rntis_.clear();
  expectations_.clear();
  if (!cell.pattern().has_uplink(tti)) return;
  pucch_prbs_ = seating.periodic_prbs(tti);
  other_prbs_ = lte::prach_prbs(cell, tti);
  format1_.reset();
  format3_.reset();
  phich_.reset();
}

bool UplinkSubframe::is_free(lte::PucchFormat format, int resource) const {
  const int index = lte::pucch_index(*cell_, format, resource);
  if (index >= pucch_pairs(*cell_)) return false;
  const bool used = format == lte::PucchFormat::f3 ? format3_[resource] : format1_[resource];
  // On six PRBs a preamble covers the whole band, and where every frame has one the PUCCH has to share it.
  const bool shared = cell_->prbs == lte::kPrachPrbs && other_prbs_.count() == cell_->prbs && pusch.empty() &&
                      !pucch_prbs_.empty();
  return !used && (shared || !lte::pucch_prbs(*cell_, index).overlaps(other_prbs_));
}

void UplinkSubframe::book(lte::PucchFormat format, int resource) {
  if (format == lte::PucchFormat::f3) {
    format3_[resource] = true;
  } else {
    format1_[resource] = true;
  }
  pucch_prbs_ |= lte::pucch_prbs(*cell_, lte::pucch_index(*cell_, format, resource));
}

bool UplinkSubframe::is_phich_free(int first_prb, int dmrs_field) const {
  return !phich_[phich_index(first_prb, dmrs_field)];
}

void UplinkSubframe::reserve(lte::PrbRange prbs) {
  take(prbs, 0, true);
  ++reserved_;
}

void UplinkSubframe::book(const BookedPusch& booked) {
  take(booked.reception.pusch.prbs, booked.reception.pusch.dmrs_field, booked.has_block());
  expect(booked.reception.note.rnti).pusch = pusch.size();
  pusch.push_back(booked);
}

Expectation* UplinkSubframe::find(lte::Rnti rnti) {
  const auto place = std::find(rntis_.begin(), rntis_.end(), rnti);
  return place == rntis_.end() ? nullptr : &expectations_[place - rntis_.begin()];
}

Expectation& UplinkSubframe::expect(lte::Rnti rnti) {
  if (Expectation* known = find(rnti)) return *known;
  rntis_.push_back(rnti);
  Expectation& added = expectations_.emplace_back();
  added.rnti = rnti;
  return added;
}

int UplinkSubframe::phich_index(int first_prb, int dmrs_field) const {
  const lte::PhichResource resource = lte::phich_resource(*cell_, tti_, first_prb, dmrs_field);
  return 8 * resource.group + resource.sequence;
}

void UplinkSubframe::take(lte::PrbRange prbs, int dmrs_field, bool has_phich) {
  other_prbs_ |= lte::PrbSet(prbs);
  if (has_phich) phich_[phich_index(prbs.start, dmrs_field)] = true;
}

Ledger::Ledger(const lte::Cell& cell, const Seating& seating, int ue_slots)
    : cell_(cell), seating_(seating), subframes_(kSize) {
  // A slot is not used again while a subframe still names its last UE, so this is never outgrown.
  for (UplinkSubframe& subframe : subframes_) {
    subframe.rntis_.reserve(ue_slots);
    subframe.expectations_.reserve(ue_slots);
  }
}

void Ledger::advance(lte::Tti now) {
  for (lte::Tti tti = opened_until_.value_or(now - kBehind); tti <= now + kAhead; ++tti) {
    (*this)[tti].open(cell_, seating_, tti);
  }
  opened_until_ = now + kAhead + 1;
}

lte::PrbSet Ledger::implicit_prbs(lte::Tti dl_tti, lte::Tti tti, int cces) const {
  const auto index_of = [&](int cce) {
    return lte::pucch_index(cell_, lte::PucchFormat::f1, lte::implicit_resource(cell_, dl_tti, tti, cce));
  };
  lte::PrbSet prbs;
  for (int c = 0; lte::cce_block_start(cell_.prbs, c) < cces; ++c) {
    const int last = index_of(std::min(lte::cce_block_start(cell_.prbs, c + 1), cces) - 1);
    for (int index = index_of(lte::cce_block_start(cell_.prbs, c)); index <= last && index < pucch_pairs(cell_);
         ++index) {
      prbs |= lte::pucch_prbs(cell_, index);
    }
  }
  return prbs;
}

}  // namespace ebb::mac
