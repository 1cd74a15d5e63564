#include "ue/power_control.h"

#include <algorithm>
#include <cmath>

#include "lte/prach.h"

namespace ebb::ue {
namespace {

// From 23 dBm down to -40 dBm (TS 36.101 §6.2.2, §6.3.2).
constexpr float kRangeDb = 63;

float decibels(int ratio) { return 10 * std::log10(static_cast<float>(ratio)); }
float linear(float db) { return std::pow(10.F, db / 10); }

int prbs_of(const lte::Pucch& pucch) { return pucch.wide == lte::WideFormat3::off ? 1 : 2; }

// h(n_CQI, n_HARQ, n_SR) of §5.1.2.1. Two PRBs have half the bits each.
float payload_db(const lte::Pucch& pucch, int acks, int other_bits) {
  if (pucch.format == lte::PucchFormat::f3) {
    const int bits = std::max((acks + other_bits) / prbs_of(pucch), 1);
    return static_cast<float>(bits - 1) / (pucch.ack_bits > 11 ? 3.F : 2.F);
  }
  // Format 2 holds HARQ-ACK only with the extended cyclic prefix.
  const int bits = pucch.csi_bits + (pucch.format == lte::PucchFormat::f2 ? pucch.ack_bits : 0);
  return bits > 4 ? decibels(bits) - decibels(4) : 0;
}

// No step goes on past either end of the range.
bool may_step(int step_db, float room_db) { return step_db > 0 ? room_db > 0 : room_db < kRangeDb; }

}  // namespace

PowerControl::PowerControl(const lte::Cell& cell, float max_db)
    : max_db_(max_db), open_loop_db_{0, cell.eimta ? cell.eimta->second_set_power_db : 0} {}

float PowerControl::limit_db(int prbs) const { return max_db_ - decibels(prbs); }

void PowerControl::command_pusch(int set, int step_db, int prbs) {
  if (step_db != 0 && may_step(step_db, headroom_db(set, prbs))) pusch_db_[set] += step_db;
}

void PowerControl::command_pucch(int step_db) {
  if (may_step(step_db, max_db_ - static_cast<float>(pucch_db_))) pucch_db_ += step_db;
}

float PowerControl::pusch_db(int set, int prbs) const { return std::min(wanted_db(set), limit_db(prbs)); }

float PowerControl::pucch_db(const lte::Pucch& pucch, int acks, int other_bits) const {
  return std::min(static_cast<float>(pucch_db_) + payload_db(pucch, acks, other_bits),
                  limit_db(prbs_of(pucch)));
}

// SRS fills every other subcarrier.
float PowerControl::srs_db(int set, const lte::Srs& srs) const { return pusch_db(set, srs.prbs.count / 2); }

float PowerControl::preamble_db(int ramp_db) const {
  return std::min(static_cast<float>(ramp_db), limit_db(lte::kPrachPrbs));
}

float max_power_db(const lte::Cell& primary, float headroom_db) { return decibels(primary.prbs) + headroom_db; }

void share_power(float max_db, std::span<lte::UeTransmission> transmissions) {
  const auto& control = transmissions[0].pucch;
  const auto puschs = std::count_if(transmissions.begin(), transmissions.end(),
                                    [](const lte::UeTransmission& one) { return one.pusch.has_value(); });
  if (puschs + (control ? 1 : 0) < 2) return;

  float left = linear(max_db) - (control ? linear(control->power_db + decibels(prbs_of(control->pucch))) : 0);
  for (const bool with_uci : {true, false}) {
    const auto is_next = [with_uci](const lte::UeTransmission& one) {
      if (!one.pusch) return false;
      const lte::UciFormat& uci = one.pusch->pusch.uci;
      return (uci.ack_bits + uci.ri_bits + uci.cqi_bits[0] > 0) == with_uci;
    };
    float wanted = 0;
    for (const lte::UeTransmission& one : transmissions) {
      if (is_next(one)) wanted += linear(one.pusch->power_db + decibels(one.pusch->pusch.prbs.count));
    }
    for (lte::UeTransmission& one : transmissions) {
      if (!is_next(one) || wanted <= left) continue;
      one.pusch->power_db += left > 0 ? std::max(10 * std::log10(left / wanted), -kRangeDb) : -kRangeDb;
    }
    left -= wanted;
  }
}

}  // namespace ebb::ue
