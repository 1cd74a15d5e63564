#include "lte/sps.h"

#include "lte/power_control.h"
#include "lte/ue_config.h"

namespace ebb::lte {
namespace {

Allocation all_ones(const Cell& cell) { return {AllocationType::localized, (1U << riv_bits(cell.prbs)) - 1}; }

}  // namespace

Dci sps_activation(DciFormat format, const Allocation& allocation, int mcs, int ack_resource) {
  return {.format = format,
          .allocation = allocation,
          .blocks = {DciBlock{.mcs = mcs}, has_two_blocks(format) ? kDisabledBlock : DciBlock{}},
          .tpc = format == DciFormat::f0 ? 0 : ack_resource};
}

Dci sps_release(const Cell& cell, DciFormat format) {
  return {.format = format,
          .allocation = all_ones(cell),
          .blocks = {DciBlock{.mcs = kReleaseMcs}, DciBlock{}},
          .tpc = format == DciFormat::f0 ? 0 : kTpcHold};
}

SpsCommand sps_command(const Cell& cell, const Dci& dci) {
  const bool two_blocks = has_two_blocks(dci.format);
  const DciBlock& block = dci.blocks[two_blocks && is_disabled(dci.blocks[0]) ? 1 : 0];
  if (block.ndi) return SpsCommand::retransmission;

  // TS 36.213 Tables 9.2-1 and 9.2-1A.
  const bool cleared =
      dci.format == DciFormat::f0 ? dci.tpc == 0 && dci.dmrs_field == 0 : dci.harq == 0 && block.rv == 0;
  if (!cleared) return SpsCommand::invalid;
  if (dci.allocation == all_ones(cell))
    return block.mcs == kReleaseMcs ? SpsCommand::release : SpsCommand::invalid;
  const bool one_block = !two_blocks || is_disabled(dci.blocks[0]) || is_disabled(dci.blocks[1]);
  return one_block && !dci.order && block.mcs <= kMaxSpsMcs ? SpsCommand::activation : SpsCommand::invalid;
}

int sps_process(const Cell& cell, int interval_ms, Tti tti) {
  return tti.in_cycle() / sps_interval(cell, interval_ms) % kSpsProcesses;
}

}  // namespace ebb::lte
