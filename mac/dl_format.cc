#include "mac/dl_format.h"

#include "lte/category.h"
#include "lte/link_curve.h"
#include "lte/mcs.h"
#include "lte/resource_elements.h"
#include "lte/sps.h"

namespace ebb::mac {
namespace {

/// For blocks that cannot be split or whose MCS has to last.
constexpr float kCautionDb = 3;

/// The `count` groups of `free` that the UE hears best.
Rbgs best_rbgs(Rbgs free, int count, std::span<const float> gain) {
  Rbgs chosen = 0;
  for (; count > 0 && free != 0; --count) {
    int best = std::countr_zero(free);
    for (Rbgs rest = gain.empty() ? 0 : free; rest != 0; rest &= rest - 1) {
      if (gain[std::countr_zero(rest)] > gain[best]) best = std::countr_zero(rest);
    }
    chosen |= Rbgs{1} << best;
    free &= ~chosen;
  }
  return count == 0 ? chosen : 0;
}

}  // namespace

DlFormat::DlFormat(const Context& context, Ue& ue, Link& link, const DlOpening& opening, int cfi, bool sps)
    : context_(context),
      cell_(link.carrier->cell),
      ue_(ue),
      link_(link),
      dl_(link.dl[link.measured_set(opening.set)]),
      profile_(lte::profile_in_set(ue.connection, link.place, opening.set)),
      highest_modulation_(opening.set == 1
                              ? ue.connection.extensions.second_set_modulation.value_or(lte::Modulation::qam256)
                              : lte::Modulation::qam256),
      now_(link.carrier->now),
      dwpts_(opening.dwpts),
      cfi_(cfi),
      sps_(sps),
      qam256_(profile_.dl_qam256 && !sps && !ue.change) {}

lte::DciFormat DlFormat::dci_format() const {
  return ue_.is_settled() && !sps_ ? lte::dci_format_of_mode(profile_.transmission_mode) : lte::DciFormat::f1a;
}

lte::BlockFormat DlFormat::block(int mcs, int prbs) const {
  return lte::dl_block(cell_, mcs, qam256_, prbs, dwpts_);
}

int DlFormat::elements(Rbgs rbgs) const {
  return lte::pdsch_elements(cell_, now_, cfi_, dwpts_, prbs_of(cell_.prbs, rbgs));
}

std::optional<int> DlFormat::mcs_of_size(int bits, int prbs) const {
  const int highest = lte::max_dl_mcs(qam256_);
  const auto block_of = [&](int mcs) { return block(mcs, prbs); };
  const int mcs = choose_mcs(highest, bits, bits, block_of, [](const auto&) { return true; }).mcs;
  return block_of(mcs).bits == bits ? std::optional(mcs) : std::nullopt;
}

std::optional<float> DlFormat::snr_to_repeat(const DlProcess& process, Rbgs rbgs) const {
  const int prbs = prbs_of(cell_.prbs, rbgs).count();
  std::optional<float> snr_db;
  for (const DlBlock& pending : process.blocks) {
    if (!pending.is_pending()) continue;
    const std::optional<int> mcs = mcs_of_size(pending.bits, prbs);
    if (!mcs) return std::nullopt;
    const lte::BlockFormat format = block(*mcs, prbs);
    const float rate = lte::code_rate(format, std::max(elements(rbgs), 1));
    if (rate > lte::kMaxCodeRate) return std::nullopt;
    snr_db = std::max(snr_db.value_or(-kAnySnrDb), lte::required_snr_db(format.modulation, rate));
  }
  return snr_db;
}

Rbgs DlFormat::rbgs_to_repeat(const DlProcess& process, Rbgs free) const {
  // The other CSI set's transmission mode may have no second block.
  if (process.blocks[1].is_pending() && !lte::has_two_blocks(dci_format())) return 0;
  // Soft combining gains more than this.
  constexpr float kSlackDb = 1;
  const int last = lte::rbg_count(cell_.prbs) - 1;
  const Rbgs short_rbg = cell_.prbs % lte::rbg_size(cell_.prbs) != 0 ? free & Rbgs{1} << last : 0;
  const bool contiguous = dci_format() == lte::DciFormat::f1a;
  const auto gain = dl_.gain(now_);

  Rbgs widest = 0;
  for (int count = 1; count <= std::popcount(free); ++count) {
    const Rbgs whole = free & ~short_rbg;
    const Rbgs narrower = contiguous       ? highest_run(free, count)
                          : short_rbg != 0 ? best_rbgs(whole, count - 1, gain) | short_rbg
                                           : 0;
    for (const Rbgs rbgs : {narrower, contiguous ? lowest_run(free, count) : best_rbgs(whole, count, gain)}) {
      const std::optional<float> snr_db = rbgs != 0 ? snr_to_repeat(process, rbgs) : std::nullopt;
      if (snr_db && *snr_db <= process.snr_db + kSlackDb) return rbgs;
      if (snr_db) widest = rbgs;
    }
  }
  return widest;
}

std::optional<std::pair<Rbgs, int>> DlFormat::run_for(int bytes, int highest_mcs, Rbgs free) const {
  std::optional<std::pair<Rbgs, int>> widest;
  for (int count = 1; const Rbgs run = highest_run(free, count); ++count) {
    const auto block_of = [&](int mcs) { return block(mcs, range_of(cell_.prbs, run).count); };
    const int mcs = choose_mcs(highest_mcs, 8 * bytes, 8 * lte::kMaxBlockBytes, block_of, [](const auto&) {
                      return true;
                    }).mcs;
    if (block_of(mcs).bytes() < bytes ||
        lte::code_rate(block_of(mcs), std::max(elements(run), 1)) > lte::kMaxCodeRate)
      continue;
    widest = {run, mcs};
    if (mcs == 0 || is_decodable(block_of(mcs), elements(run), dl_.snr_db(now_, 0, run) - kCautionDb)) break;
  }
  return widest;
}

int DlFormat::load(int id, int index, int codeword, int layers, int bits, Rbgs rbgs) {
  const int prbs = prbs_of(cell_.prbs, rbgs).count();
  const int size = elements(rbgs);
  // Msg4 cannot be split, and its RBGs were chosen to hold it. The search for its MCS must be the one that
  // found them, as block sizes do not rise steadily on one PRB (TS 36.213 Table 7.1.7.2.1-1, I_TBS 6).
  const int highest = ue_.is_connected() ? lte::kMaxTbsIndex : lte::kMaxSpsMcs;
  const float snr_db = ue_.is_connected() ? dl_.snr_db(now_, codeword, rbgs) : kAnySnrDb;
  const std::optional<int> fixed = ue_.is_connected() ? context_.settings.dl_mcs : std::nullopt;
  const auto block_of = [&](int mcs) { return block(mcs, prbs); };
  const McsChoice choice = choose_mcs(
      std::min(fixed.value_or(highest), lte::max_dl_mcs(qam256_)), fixed ? 8 * lte::kMaxBlockBytes : bits,
      lte::max_dl_block_bits(profile_, layers), block_of, [&](const lte::BlockFormat& format) {
        return format.modulation <= highest_modulation_ &&
               is_decodable(format, size, fixed ? kAnySnrDb : snr_db);
      });

  const lte::BlockFormat format = block_of(choice.mcs);
  DlProcess& process = link_.dl_harq[id];
  const float needed_db = lte::required_snr_db(format.modulation, lte::code_rate(format, std::max(size, 1)));
  process.snr_db = process.is_pending() ? std::max(process.snr_db, needed_db) : needed_db;
  load_block(context_, ue_, link_, id, index, format.bits);
  process.blocks[index].at_limit = choice.at_limit &&
                                   block_of(choice.mcs + 1).modulation <= highest_modulation_ &&
                                   is_decodable(block_of(choice.mcs + 1), size, kAnySnrDb);
  link_.dl_harq.set_mcs(choice.mcs);
  return choice.mcs;
}

lte::Dci DlFormat::fill(int id, Rbgs rbgs) {
  DlProcess& process = link_.dl_harq[id];
  process.sps = sps_;
  lte::Dci dci{.format = dci_format(), .blocks = {lte::kDisabledBlock, lte::kDisabledBlock}, .harq = id};
  const lte::PrbSet prbs = prbs_of(cell_.prbs, rbgs);
  dci.allocation = dci.format == lte::DciFormat::f1a
                       ? lte::allocate_range(cell_.prbs, range_of(cell_.prbs, rbgs))
                       : lte::allocate_rbgs(cell_.prbs, prbs);

  const int pending = (process.blocks[0].is_pending() ? 1 : 0) + (process.blocks[1].is_pending() ? 1 : 0);
  const bool may_split = lte::has_two_blocks(dci_format());
  // Two layers take two blocks, and a queue too short for both goes in one.
  constexpr int kFewestBytesEach = 16;
  const bool splits = may_split && dl_.rank() == 2 && ue_.dl_bytes >= (2 - pending) * kFewestBytesEach;
  const int layers = pending == 2 || splits ? 2 : 1;

  int fresh = layers - pending;
  for (int index = 0, codeword = 0; index < lte::kMaxCodewords; ++index) {
    const DlBlock& slot = process.blocks[index];
    if (slot.is_pending()) {
      // A retransmission to the SPS C-RNTI has NDI 1 (TS 36.321 §5.3.1).
      dci.blocks[index] = {*mcs_of_size(slot.bits, prbs.count()), slot.ndi || sps_, slot.rv()};
      if (may_split && lte::is_disabled(dci.blocks[index])) dci.blocks[index].rv = 0;
    } else if (fresh > 0) {
      const int mcs = load(id, index, codeword, layers, 8 * ue_.dl_bytes / fresh, rbgs);
      dci.blocks[index] = {mcs, slot.ndi};
      --fresh;
    } else {
      continue;
    }
    ++codeword;
  }
  // A PMI holds for its own rank only. One layer without one is sent with transmit diversity.
  if (dci.format == lte::DciFormat::f2 && dl_.has_report() && layers == dl_.rank()) {
    dci.precoding = lte::precoding_field(layers, lte::codebook_index_of(layers, dl_.pmi()));
  }
  return dci;
}

}  // namespace ebb::mac
