#pragma once

#include <cstdint>
#include <span>

#include "phy/dsp/llr.h"

namespace ebb::phy {

/// How much likelier the LLRs are if the packed bits `coded` were sent than if random bits were, as a logarithm
/// to base 2. Among 2^K codewords one can gather K bits of this by chance, and more only rarely. So it tells a
/// codeword that was sent from one that merely passed its CRC.
float evidence_bits(std::span<const Llr> llrs, std::span<const uint8_t> coded);

}  // namespace ebb::phy
