#include "upper/bearers.h"

namespace ebb::upper {
namespace {

constexpr int kDrbIdentity = 1;
/// The UE's end has the defaults. With those, the eNB would give a link up after 0.2 s, which a UE may need
/// just to ask for a grant where uplink subframes are few.
constexpr rlc::AmConfig kSrbConfig{.poll_retransmit_ms = 100, .max_retransmissions = 32};

}  // namespace

Bearers::Bearers(bool um_offered) {
  if (um_offered) um_.emplace(rlc::kDrbMemory);
  reset();
}

void Bearers::reset() {
  for (Signalling* srb : {&srb1_, &srb2_}) {
    srb->pdcp.reset();
    srb->rlc.reset(kSrbConfig);
  }
  drb_.reset();
  am_.reset(rlc::kDrbAmConfig);
  if (um_) um_->reset();
  keys_ = {};
  all_open_ = false;
}

void Bearers::set_keys(const security::RadioKeys& keys) {
  srb1_.pdcp.set_keys(keys);
  srb2_.pdcp.set_keys(keys);
  for (const auto direction : {pdcp::Direction::downlink, pdcp::Direction::uplink}) {
    srb2_.pdcp.start_integrity(direction);
    srb2_.pdcp.start_ciphering(direction);
  }
  keys_ = keys;
}

void Bearers::prepare_drb(bool ue_has_um) {
  uses_um_ = um_ && ue_has_um;
  drb_.reset(kDrbIdentity, uses_um_ ? pdcp::RlcMode::um : pdcp::RlcMode::am, keys_);
}

rrc::Drb Bearers::describe(int eps_bearer) const {
  rrc::Drb drb{eps_bearer, kDrbIdentity, kDrb, rlc::kDrbAmConfig};
  if (uses_um_) drb.rlc = rlc::UmConfig{};
  return drb;
}

rlc::Entity* Bearers::rlc(int lcid) {
  if (lcid == kSrb1.lcid) return &srb1_.rlc;
  if (!all_open_) return nullptr;
  if (lcid == kSrb2.lcid) return &srb2_.rlc;
  if (lcid != kDrb.lcid) return nullptr;
  return um_ && uses_um_ ? static_cast<rlc::Entity*>(&*um_) : &am_;
}

bool Bearers::failed() const { return srb1_.rlc.failed() || srb2_.rlc.failed() || am_.failed(); }

}  // namespace ebb::upper
