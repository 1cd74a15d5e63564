#include "ue/downlink_harq.h"

#include "lte/category.h"

namespace ebb::ue {

bool DownlinkHarq::Block::is_repeated_by(Kind kind, const lte::DciBlock& fields) const {
  return kind == Kind::dynamic ? ndi == fields.ndi : kind == Kind::sps_retransmission && sps;
}

std::optional<DownlinkHarq::Outcome> DownlinkHarq::receive(const lte::Connection& connection, int cell,
                                                           const lte::Dci& dci, const Arrival& arrival,
                                                           lte::AssignmentContext assignment_context) {
  const auto [kind, process, by_epdcch, size_in_doubt] = arrival;
  auto& blocks = blocks_[process];
  for (int i = 0; i < lte::kMaxCodewords; ++i) {
    if (blocks[i].is_repeated_by(kind, dci.blocks[i])) assignment_context.previous_bits[i] = blocks[i].bits;
  }
  const auto assignment = lte::assignment_of(connection, cell, by_epdcch, dci, assignment_context);
  if (!assignment) return std::nullopt;

  Outcome outcome{.codewords = assignment->pdsch.codewords.size()};
  CodewordRequests requests;
  for (int codeword = 0; codeword < outcome.codewords; ++codeword) {
    const int index = assignment->blocks[codeword];
    const int bits = assignment->pdsch.codewords[codeword].bits;
    Block& block = blocks[index];
    // Another size under the same NDI means that a whole block was missed in between.
    if (!block.is_repeated_by(kind, dci.blocks[index]) || (block.bits != bits && !size_in_doubt)) {
      block = {.sps = kind != Kind::dynamic, .bits = bits};
      if (kind == Kind::dynamic) block.ndi = dci.blocks[index].ndi;
      outcome.has_new_data = true;
    }
    if (block.decoded) {
      ++context_.stats.dl_duplicates;
    } else if (bits > 0 && bits == block.bits &&
               bits <= lte::max_dl_block_bits(connection.profile, outcome.codewords) &&
               !context_.lose(context_.settings.loss.dl_block, context_.stats.lost.dl_blocks)) {
      requests[codeword] = {true, process * lte::kMaxCodewords + index, !block.has_soft_bits};
      block.has_soft_bits = receiver_.has_downlink() || block.has_soft_bits;
    }
  }

  outcome.fresh = receiver_.decode(assignment->pdsch, requests);
  for (int codeword = 0; codeword < outcome.codewords; ++codeword) {
    Block& block = blocks[assignment->blocks[codeword]];
    block.decoded = block.decoded || !outcome.fresh[codeword].empty();
    outcome.ack[codeword] = block.decoded;
    if (!block.decoded) ++context_.stats.dl_failures;
  }
  return outcome;
}

}  // namespace ebb::ue
