#include "lte/grant.h"

#include "lte/category.h"
#include "lte/csi.h"
#include "lte/harq_timing.h"
#include "lte/mcs.h"
#include "lte/special_subframe.h"
#include "lte/srs.h"

namespace ebb::lte {
namespace {

constexpr int kRarRivBits = 10;

Scheme common_scheme(const Cell& cell) { return cell.ports == 1 ? Scheme::single_port : Scheme::diversity; }

BlockFormat broadcast_block(const Dci& dci) {
  const DciBlock& block = dci.blocks[0];
  if (dci.format == DciFormat::f1c) return {compact_block_bits(block.mcs), Modulation::qpsk, 0};
  return {broadcast_block_bits(block.mcs, 2 + dci.tpc % 2), Modulation::qpsk, block.rv};
}

/// The DCI's enabled blocks, by codeword.
Bounded<int, kMaxCodewords> blocks_by_codeword(const Dci& dci) {
  if (!has_two_blocks(dci.format) || is_disabled(dci.blocks[1])) return {0};
  if (is_disabled(dci.blocks[0])) return {1};
  return {dci.swap ? 1 : 0, dci.swap ? 0 : 1};
}

/// TS 36.212 Table 5.3.3.1.5-4. A column of a two-layer precoder is itself a one-layer one.
int codebook_index(int layers, int field, const AssignmentContext& context) {
  if (layers == 2) return field < 2 ? field + 1 : codebook_index_of(2, context.reported_pmi % 2);
  if (field < 5) return field - 1;
  return context.reported_rank == 1 ? context.reported_pmi : 2 * context.reported_pmi + field - 5;
}

/// TS 36.213 Tables 7.1-5 and 7.1-6.
Scheme scheme_of(const Cell& cell, const UeProfile& ue, const Dci& dci, int codewords, bool sps) {
  if (!has_two_blocks(dci.format)) return ue.transmission_mode == 1 ? Scheme::single_port : common_scheme(cell);
  if (sps) return Scheme::diversity;
  if (dci.format == DciFormat::f2a) return codewords == 2 ? Scheme::large_delay_cdd : Scheme::diversity;
  return codewords == 1 && dci.precoding == 0 ? Scheme::diversity : Scheme::closed_loop;
}

}  // namespace

std::optional<Assignment> assignment_of(const Cell& cell, const UeProfile& ue, const Dci& dci,
                                        const AssignmentContext& context) {
  const bool broadcast = is_broadcast(context.rnti);
  const Pattern pattern = !broadcast && is_adaptive(cell, ue) ? context.pattern : cell.pattern();
  if (dci.format == DciFormat::f0 || dci.order || !carries_pdsch(cell, pattern, context.tti))
    return std::nullopt;
  const auto prbs = allocated_prbs(cell.prbs, dci.format, dci.allocation);
  if (!prbs || (has_two_blocks(dci.format) && cell.ports == 1)) return std::nullopt;

  Assignment assignment{
      .pdsch = {.rnti = context.rnti, .prbs = *prbs, .dwpts = pattern.is_special(context.tti)}};
  Pdsch& pdsch = assignment.pdsch;
  if (broadcast) {
    pdsch.scheme = common_scheme(cell);
    pdsch.codewords = {broadcast_block(dci)};
    return assignment;
  }

  const bool qam256 = ue.dl_qam256 && dci.format != DciFormat::f1a && !context.sps;
  for (const int index : blocks_by_codeword(dci)) {
    BlockFormat block = dl_block(cell, dci.blocks[index].mcs, qam256, pdsch.prbs[0].count(), pdsch.dwpts);
    if (block.bits == 0) block.bits = context.previous_bits[index];
    block.rv = dci.blocks[index].rv;
    assignment.blocks[pdsch.codewords.size()] = index;
    pdsch.codewords.push_back(block);
  }
  const int codewords = pdsch.codewords.size();
  if (context.sps && codewords == 2) return std::nullopt;
  pdsch.scheme = scheme_of(cell, ue, dci, codewords, context.sps);
  if (pdsch.scheme == Scheme::closed_loop)
    pdsch.codebook_index = codebook_index(codewords, dci.precoding, context);
  pdsch.p_a_db = ue.p_a_db;
  pdsch.soft_bits = soft_buffer_bits(ue, dl_processes(dl_reference(cell, ue)));
  return assignment;
}

std::optional<Assignment> assignment_of(const Connection& connection, int cell, bool by_epdcch, const Dci& dci,
                                        const AssignmentContext& context) {
  const ServingCell& serving = connection.cells[cell];
  auto assignment = assignment_of(
      *serving.cell, profile_in_set(connection, cell, csi_set(connection, cell, context.tti)), dci, context);
  if (!assignment) return std::nullopt;
  UeProfile widest = connection.profile;
  widest.transmission_mode = max_codewords(connection, cell) == 2 ? 3 : 1;
  assignment->pdsch.soft_bits = soft_buffer_bits(widest, dl_processes(serving.dl_reference));
  assignment->pdsch.start_symbol = pdsch_start(connection, cell, by_epdcch);
  return assignment;
}

std::optional<int> pdsch_start(const Connection& connection, int cell, bool by_epdcch) {
  const ServingCell& serving = connection.cells[cell];
  if (serving.scheduled_by != cell) return serving.cell->cross_carrier_start;
  return by_epdcch ? serving.cell->epdcch->start_symbol : std::nullopt;
}

bool is_csi_only(const Cell& cell, const Dci& dci) {
  if (dci.blocks[0].mcs != ul_retransmission_mcs(1) || dci.csi_request == 0) return false;
  const auto prbs = range_of_riv(cell.prbs, dci.allocation.value);
  return prbs && prbs->count <= 4;
}

std::optional<Pusch> pusch_of(const Cell& cell, const Dci& dci, const GrantContext& context) {
  const auto prbs = range_of_riv(cell.prbs, dci.allocation.value);
  if (dci.format != DciFormat::f0 || dci.hopping || !prbs || !is_pusch_size(prbs->count)) return std::nullopt;
  const bool shortened = is_pusch_shortened(cell, context.tti, *prbs, context.sounds);
  Pusch pusch{.rnti = context.rnti,
              .prbs = *prbs,
              .dmrs_field = dci.dmrs_field,
              .shortened = shortened,
              .initial_prbs = prbs->count,
              .initial_shortened = shortened};
  if (context.has_csi_request && is_csi_only(cell, dci)) return pusch;

  const int mcs = dci.blocks[0].mcs;
  if (mcs <= kMaxUlMcs) pusch.block = ul_block(mcs, context.qam64, prbs->count);
  if (context.previous == nullptr) return mcs <= kMaxUlMcs ? std::optional(pusch) : std::nullopt;

  const Pusch& previous = *context.previous;
  if (mcs > kMaxUlMcs) pusch.block = {.modulation = previous.block.modulation, .rv = mcs - kMaxUlMcs};
  pusch.block.bits = previous.block.bits;
  pusch.initial_prbs = previous.initial_prbs;
  pusch.initial_shortened = previous.initial_shortened;
  return pusch;
}

Pusch repeat_pusch(const Cell& cell, const Pusch& previous, Tti tti, bool sounds) {
  Pusch pusch = previous;
  pusch.shortened = is_pusch_shortened(cell, tti, pusch.prbs, sounds);
  pusch.block.rv = next_rv(previous.block.rv);
  pusch.uci = {};
  return pusch;
}

bool rar_grant_fits(const Cell& cell, PrbRange prbs) { return riv_of(cell.prbs, prbs) < 1U << kRarRivBits; }

uint32_t pack_rar_grant(const Cell& cell, const RarGrant& grant) {
  Bits bits(0, 1);
  bits.append(riv_of(cell.prbs, grant.prbs), kRarRivBits);
  bits.append(grant.mcs, 4);
  bits.append(grant.tpc, 3);
  bits.push_back(grant.delay);
  bits.push_back(grant.csi_request);
  return bits.field(0, kRarGrantBits);
}

std::optional<RarGrant> unpack_rar_grant(const Cell& cell, uint32_t field) {
  const Bits bits(field, kRarGrantBits);
  const int width = std::min(kRarRivBits, riv_bits(cell.prbs));
  const auto prbs = range_of_riv(cell.prbs, bits.field(1 + kRarRivBits - width, width));
  if (bits[0] || !prbs || !is_pusch_size(prbs->count)) return std::nullopt;
  return RarGrant{*prbs, static_cast<int>(bits.field(11, 4)), static_cast<int>(bits.field(15, 3)), bits[18],
                  bits[19]};
}

Pusch pusch_of(const Cell& cell, const RarGrant& grant, Rnti temporary_rnti, Tti tti) {
  const bool shortened = is_pusch_shortened(cell, tti, grant.prbs, false);
  return {.rnti = temporary_rnti,
          .prbs = grant.prbs,
          .shortened = shortened,
          .block = ul_block(grant.mcs, false, grant.prbs.count),
          .initial_prbs = grant.prbs.count,
          .initial_shortened = shortened};
}

}  // namespace ebb::lte
