#include "mac/ul_placement.h"

#include "lte/category.h"
#include "lte/mcs.h"
#include "lte/resource_elements.h"
#include "lte/srs.h"
#include "mac/csi_reports.h"
#include "mac/prb_runs.h"
#include "mac/ul_booking.h"

namespace ebb::mac {
namespace {

/// About the β offsets of lte::BetaOffsets' defaults (TS 36.213 Tables 8.6.3-1 and -3).
constexpr int kAckWeight = 16;
constexpr int kCsiWeight = 2;

/// What losing that share of its symbols, at most a third (TS 36.212 §5.2.2.6), adds to a block's code rate.
/// The holes fall on systematic bits too, so they count half as much again.
int punctured_bits(const lte::BlockFormat& block, int control) {
  const int bits = lte::bits_with_crcs(block.bits);
  const int lost = std::min(control, bits / 3);
  return 3 * lost * bits / (bits - lost) / 2;
}

}  // namespace

lte::PrbRange place_pusch(const UlLink& link, lte::Tti now, lte::PrbSet free, int width, bool roam) {
  width = lte::largest_pusch_size(std::min(width, widest_run(free).count));
  lte::PrbRange best;
  float best_score = 0;
  for_each_run(free, [&](lte::PrbRange run) {
    const int slack = run.count - width;
    const int step = roam && link.is_sounded(now) ? 1 : std::max(slack, 1);
    for (int start = run.start; start <= run.start + slack; start += step) {
      // Other things being equal, the tightest fit.
      const float score = link.advantage_db(now, {start, width}) - 0.01F * static_cast<float>(slack);
      if (best.count == 0 || score > best_score) {
        best = {start, width};
        best_score = score;
      }
    }
  });
  return best;
}

int control_bits(const Ue& ue, lte::Tti tti, std::optional<int> csi_stream) {
  lte::UciFormat report;
  if (csi_stream) describe_aperiodic(ue, *csi_stream, report);
  int acks = 0;
  for (int place = 0; place < ue.connection.cells.size() && ue.dl_busy + lte::kSubframesPerFrame * 3 > tti;
       ++place) {
    const int subframes = lte::association_set(ue.connection.cells[place].dl_reference, tti).size();
    const int codewords = lte::max_codewords(ue.connection, place);
    const lte::AckMode mode = ue.profile().ack_mode;
    acks += mode == lte::AckMode::bundling       ? std::min(subframes, 1) * codewords
            : mode == lte::AckMode::multiplexing ? subframes
                                                 : subframes * codewords;
  }
  return kAckWeight * acks + (csi_stream ? kCsiWeight * (report.cqi_bits[1] + 8) : 0);
}

McsChoice choose_ul_mcs(const Settings& settings, const Ue& ue, const Link& link, lte::Tti tti,
                        lte::PrbRange prbs, int bytes, std::optional<int> csi_stream) {
  const lte::Cell& cell = link.carrier->cell;
  const lte::UeProfile& profile = ue.profile();
  const std::optional<int> fixed = settings.ul_mcs;
  const int elements =
      lte::pusch_elements(cell, prbs.count, lte::is_pusch_shortened(cell, tti, prbs, sounds(ue, link, tti)));
  const int control = control_bits(ue, tti, csi_stream);
  const auto block_of = [&](int mcs) { return lte::ul_block(mcs, profile.ul_qam64, prbs.count); };
  const auto decodes_at = [&](float snr_db) {
    return [=](const lte::BlockFormat& block) {
      return is_decodable(block, elements, snr_db, punctured_bits(block, control));
    };
  };
  // Above this MCS the modulation depends on the UE's category (TS 36.213 §8.6.1).
  constexpr int kLastQam16Mcs = 20;
  const int highest = std::min(fixed.value_or(lte::kMaxUlMcs), ue.provisional ? kLastQam16Mcs : lte::kMaxUlMcs);
  McsChoice choice =
      choose_mcs(highest, fixed ? 8 * lte::kMaxBlockBytes : 8 * bytes, lte::max_ul_block_bits(profile),
                 block_of, decodes_at(fixed ? kAnySnrDb : ue.ul_link(link, tti).snr_db(tti, prbs)));
  choice.at_limit = choice.at_limit && decodes_at(kAnySnrDb)(block_of(choice.mcs + 1));
  return choice;
}

std::optional<Repeat> place_repeat(const UlLink& link, const UlProcess& process, lte::Tti now,
                                   lte::PrbSet free) {
  const lte::Pusch& last = process.last;
  if (process.is_known()) {
    const lte::PrbRange prbs = place_pusch(link, now, free, last.initial_prbs);
    if (2 * prbs.count < last.initial_prbs) return std::nullopt;
    // RV 0 can be asked for only by an MCS that names the size.
    const int rv = lte::next_rv(last.block.rv);
    return Repeat{prbs, lte::ul_retransmission_mcs(rv == 0 ? 2 : rv)};
  }
  // The UE may have missed the grant, or may hold the block, so this one names the same size again.
  const lte::PrbRange prbs = place_pusch(link, now, free, last.prbs.count);
  if (prbs.count != last.prbs.count) return std::nullopt;
  return Repeat{prbs, process.mcs};
}

}  // namespace ebb::mac
