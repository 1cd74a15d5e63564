#include "mac/ledger.h"

#include <algorithm>

#include "lte/pucch_resource.h"

namespace ebb::mac {

UplinkSubframe::UplinkSubframe(const lte::Cell& cell, int ue_slots) : cell_(cell) {
  // A slot is not used again while a subframe still names its last UE, so this is never outgrown.
  rntis_.reserve(ue_slots);
  expectations_.reserve(ue_slots);
}

void UplinkSubframe::open(lte::Tti tti, lte::PrbSet pucch, lte::PrbSet prach) {
  tti_ = tti;
  pusch.clear();
  settled = true;
  rntis_.clear();
  pucch_prbs_ = pucch;
  other_prbs_ = prach;
  // On six PRBs a preamble covers the whole band, and where it takes a periodic subframe the PUCCH has to share
  // it.
  shares_with_prach_ = pucch.overlaps(prach);
  if (acks_ > 0) {
    format1_.reset();
    format3_.reset();
  }
  acks_ = reserved_ = 0;
}

bool UplinkSubframe::is_free(lte::PucchFormat format, int resource) const {
  if (resource < 0) return false;
  const int index = lte::pucch_index(cell_, format, resource);
  if (index >= most_pucch_pairs(cell_)) return false;
  const bool used = format == lte::PucchFormat::f3 ? format3_[resource] : format1_[resource];
  return !used && (shares_with_prach_ || !lte::pucch_prbs(cell_, index).overlaps(other_prbs_));
}

void UplinkSubframe::book(lte::PucchFormat format, int resource) {
  if (format == lte::PucchFormat::f3) {
    format3_[resource] = true;
  } else {
    format1_[resource] = true;
  }
  pucch_prbs_ |= lte::pucch_prbs(cell_, lte::pucch_index(cell_, format, resource));
}

void UplinkSubframe::reserve(lte::PrbRange prbs) {
  other_prbs_ |= lte::PrbSet(prbs);
  ++reserved_;
}

void UplinkSubframe::book(const BookedPusch& booked) {
  other_prbs_ |= lte::PrbSet(booked.reception.pusch.prbs);
  pusch.push_back(booked);
}

const Expectation* UplinkSubframe::find(lte::Rnti rnti) const {
  const auto place = std::find(rntis_.begin(), rntis_.end(), rnti);
  return place == rntis_.end() ? nullptr : &expectations_[place - rntis_.begin()];
}

Expectation& UplinkSubframe::expect(lte::Rnti rnti) {
  const size_t place = std::find(rntis_.begin(), rntis_.end(), rnti) - rntis_.begin();
  if (place == rntis_.size()) {
    rntis_.push_back(rnti);
    if (place == expectations_.size()) expectations_.emplace_back();
    expectations_[place].reset(rnti);
  }
  return expectations_[place];
}

Ledger::Ledger(const lte::Cell& cell, int ue_slots) {
  subframes_.reserve(kSize);
  for (int i = 0; i < kSize; ++i) subframes_.emplace_back(cell, ue_slots);
}

}  // namespace ebb::mac
