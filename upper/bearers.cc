#include "upper/bearers.h"

namespace ebb::upper {
namespace {

constexpr int kDrbIdentity = 1;

}  // namespace

Bearers::Bearers(bool acknowledged) {
  if (acknowledged) {
    am_.emplace(rlc::kDrbMemory, rlc::kDrbAmConfig);
  } else {
    um_.emplace(rlc::kDrbMemory);
  }
}

void Bearers::reset() {
  for (Signalling* srb : {&srb1_, &srb2_}) {
    srb->pdcp.reset();
    srb->rlc.reset();
  }
  drb_.reset();
  if (am_) am_->reset(rlc::kDrbAmConfig);
  if (um_) um_->reset();
  all_open_ = false;
}

void Bearers::set_keys(const security::RadioKeys& keys) {
  srb1_.pdcp.set_keys(keys);
  srb2_.pdcp.set_keys(keys);
  for (const auto direction : {pdcp::Direction::downlink, pdcp::Direction::uplink}) {
    srb2_.pdcp.start_integrity(direction);
    srb2_.pdcp.start_ciphering(direction);
  }
  drb_.reset(kDrbIdentity, am_ ? pdcp::RlcMode::am : pdcp::RlcMode::um, keys);
}

rrc::Drb Bearers::describe(int eps_bearer) const {
  rrc::Drb drb{eps_bearer, kDrbIdentity, kDrb, rlc::kDrbAmConfig};
  if (um_) drb.rlc = rlc::UmConfig{};
  return drb;
}

rlc::Entity* Bearers::rlc(int lcid) {
  if (lcid == kSrb1.lcid) return &srb1_.rlc;
  if (!all_open_) return nullptr;
  if (lcid == kSrb2.lcid) return &srb2_.rlc;
  if (lcid != kDrb.lcid) return nullptr;
  return am_ ? static_cast<rlc::Entity*>(&*am_) : &*um_;
}

bool Bearers::failed() const { return srb1_.rlc.failed() || srb2_.rlc.failed() || (am_ && am_->failed()); }

}  // namespace ebb::upper
