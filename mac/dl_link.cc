#include "mac/dl_link.h"

#include <algorithm>

#include "lte/link_curve.h"

namespace ebb::mac {
namespace {

/// A CQI rounds the SNR down by half its step on average.
constexpr float kHalfCqiStepDb = 0.8F;
constexpr int kStaleMs = 40;
constexpr int kSubbandPeriodMs = 20;
constexpr int kSubbandLifeMs = 60;
/// A channel that was flat is looked at this seldom.
constexpr int kFlatPeriodMs = 160;

constexpr float kHighestControlRate = 0.8F;

float most_efficiency(bool qam256) { return qam256 ? 6.6F : 5.1F; }

}  // namespace

DlLink::DlLink(int cell_prbs, float access_snr_db) : cell_prbs_(cell_prbs) {
  constexpr float kGuessMarginDb = 6;
  constexpr float kBoldestGuessDb = 10;
  wideband_db_.fill(std::min(access_snr_db - kGuessMarginDb, kBoldestGuessDb));
  refresh();
}

void DlLink::on_wideband(lte::Tti tti, const lte::CsiReport& report, bool qam256) {
  report_ = report;
  qam256_ = qam256;
  reported_ = tti;
  measured_ = true;
  for (int codeword = 0; codeword < lte::kMaxCodewords; ++codeword) {
    // Only TM4 reports a second CQI.
    const int cqi = report.cqi[codeword] > 0 ? report.cqi[codeword] : report.cqi[0];
    wideband_db_[codeword] = lte::cqi_snr_db(cqi, qam256) + kHalfCqiStepDb;
  }
  refresh();
}

void DlLink::on_empty_report(lte::Tti tti) {
  reported_ = subbands_reported_ = tti;
  flat_ = true;
}

void DlLink::on_subbands(lte::Tti tti, const lte::CsiReport& report) {
  const bool qam256 = qam256_;
  subbands_reported_ = tti;
  const auto& cqis = report.subband_cqi[0];
  const auto [least, most] = std::minmax_element(cqis.begin(), cqis.begin() + lte::subband_count(cell_prbs_));
  // Measurement noise alone makes neighbouring values.
  flat_ = *most - *least <= 1;
  const float whole = spectral_efficiency(wideband_db_[0], most_efficiency(qam256));
  for (int rbg = 0; rbg < lte::rbg_count(cell_prbs_); ++rbg) {
    const int cqi = cqis[lte::rbg_prbs(cell_prbs_, rbg).start / lte::subband_size(cell_prbs_)];
    // The lowest difference stands for itself and all below.
    const float beyond_db = cqi < report.cqi[0] ? 1.5F : 0;
    offset_db_[rbg] = lte::cqi_snr_db(cqi, qam256) - lte::cqi_snr_db(report.cqi[0], qam256) - beyond_db;
    gain_[rbg] = spectral_efficiency(wideband_db_[0] + offset_db_[rbg], most_efficiency(qam256)) / whole;
  }
}

void DlLink::on_outcome(bool success, bool at_limit, float target_bler) {
  const float before = outer_loop_.offset_db();
  outer_loop_.update(success, at_limit, target_bler);
  if (outer_loop_.offset_db() != before) refresh();
}

void DlLink::on_control_outcome(bool answered) {
  // Settles where two DCIs in a hundred go unanswered.
  const float margin_db = std::clamp(control_margin_db_ + (answered ? -0.01F : 0.5F), 0.F, 6.F);
  if (margin_db == control_margin_db_) return;
  control_margin_db_ = margin_db;
  refresh();
}

bool DlLink::wants_report(lte::Tti now, bool selective) const {
  if (now < requested_ + lte::kSubframesPerFrame / 2) return false;
  if (!reported_ || now - *reported_ > kStaleMs) return true;
  if (!selective || lte::subband_count(cell_prbs_) == 0) return false;
  return !subbands_reported_ || now - *subbands_reported_ > (flat_ ? kFlatPeriodMs : kSubbandPeriodMs);
}

std::span<const float> DlLink::gain(lte::Tti now) const {
  return has_subbands(now) ? std::span<const float>(gain_) : std::span<const float>();
}

float DlLink::snr_db(lte::Tti now, int codeword, Rbgs rbgs) const {
  float sum_db = 0;
  if (has_subbands(now)) {
    for (Rbgs rest = rbgs; rest != 0; rest &= rest - 1) sum_db += offset_db_[std::countr_zero(rest)];
  }
  return wideband_db_[codeword] + outer_loop_.offset_db() + sum_db / static_cast<float>(std::popcount(rbgs));
}

int DlLink::aggregation_level(int dci_bits, int elements, float caution_db) const {
  constexpr int kCrcBits = 16;
  const float efficiency = caution_db == 0
                               ? control_efficiency_
                               : spectral_efficiency(control_snr_db_ - caution_db, 2 * kHighestControlRate);
  int level = 1;
  while (static_cast<float>(level * std::max(elements, 1)) * efficiency <
         static_cast<float>(dci_bits + kCrcBits))
    level *= 2;
  return level;
}

void DlLink::refresh() {
  efficiency_ = 0;
  for (int codeword = 0; codeword < report_.rank; ++codeword) {
    efficiency_ +=
        spectral_efficiency(wideband_db_[codeword] + outer_loop_.offset_db(), most_efficiency(qam256_));
  }
  // A short convolutional code that may fail once in a hundred needs this much more than the turbo code that
  // may fail once in ten. Two layers each had half the power that the PDCCH has.
  constexpr float kControlGapDb = 4.5F;
  control_snr_db_ = wideband_db_[0] + (report_.rank == 2 ? 3.F : 0.F) - kControlGapDb - control_margin_db_;
  control_efficiency_ = spectral_efficiency(control_snr_db_, 2 * kHighestControlRate);
}

bool DlLink::has_subbands(lte::Tti now) const { return !flat_ && now - *subbands_reported_ <= kSubbandLifeMs; }

}  // namespace ebb::mac
