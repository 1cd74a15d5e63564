#pragma once

#include "phy/coding/code_block.h"

namespace ebb::phy {

/// Reads a code block of `size` bits off the signs of its LLRs, at a tenth of the cost of one turbo iteration.
/// That is all it takes when the link is far better than its MCS needs. It gives up, at once in most cases, if
/// any bit that it needs is in doubt; otherwise the block's CRC must tell whether the signs were right.
bool read_clean_block(int size, const SoftCodeword& codeword, PackedStream& block);

}  // namespace ebb::phy
