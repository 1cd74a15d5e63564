#include "ue/power_control.h"

#include <algorithm>
#include <cmath>

#include "lte/prach.h"

namespace ebb::ue {
namespace {

// From 23 dBm down to -40 dBm (TS 36.101 §6.2.2, §6.3.2).
constexpr float kRangeDb = 63;

float decibels(int ratio) { return 10 * std::log10(static_cast<float>(ratio)); }

// h(n_CQI, n_HARQ, n_SR) of §5.1.2.1.
float payload_db(const lte::Pucch& pucch, int acks, bool sr_bit) {
  if (pucch.format == lte::PucchFormat::f3) {
    return static_cast<float>(acks + (sr_bit ? 1 : 0) - 1) / (pucch.ack_bits > 11 ? 3.F : 2.F);
  }
  // Format 2 holds HARQ-ACK only with the extended cyclic prefix.
  const int bits = pucch.csi_bits + (pucch.format == lte::PucchFormat::f2 ? pucch.ack_bits : 0);
  return bits > 4 ? decibels(bits) - decibels(4) : 0;
}

}  // namespace

PowerControl::PowerControl(const lte::Cell& cell, float headroom_db)
    : max_db_(decibels(cell.prbs) + headroom_db) {}

float PowerControl::limit_db(int prbs) const { return max_db_ - decibels(prbs); }

void PowerControl::accumulate(int& state_db, int step_db, int prbs) const {
  if (step_db == 0) return;
  const float room = limit_db(prbs) - static_cast<float>(state_db);
  if (step_db > 0 ? room > 0 : room < kRangeDb) state_db += step_db;
}

float PowerControl::pusch_db(int prbs) const { return std::min(static_cast<float>(pusch_db_), limit_db(prbs)); }

float PowerControl::pucch_db(const lte::Pucch& pucch, int acks, bool sr_bit) const {
  return std::min(static_cast<float>(pucch_db_) + payload_db(pucch, acks, sr_bit), max_db_);
}

// SRS fills every other subcarrier.
float PowerControl::srs_db(const lte::Srs& srs) const { return pusch_db(srs.prbs.count / 2); }

float PowerControl::preamble_db(int ramp_db) const {
  return std::min(static_cast<float>(ramp_db), limit_db(lte::kPrachPrbs));
}

float PowerControl::headroom_db(int prbs) const { return limit_db(prbs) - static_cast<float>(pusch_db_); }

}  // namespace ebb::ue
