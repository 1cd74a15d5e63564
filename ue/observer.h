#pragma once

#include <cstdint>
#include <span>

#include "lte/uplink.h"

namespace ebb::ue {

/// A downlink block that the UE has decoded for the first time and passes up.
struct DeliveredBlock {
  lte::Tti tti{};
  lte::Rnti rnti = 0;  ///< The C-RNTI, also where the SPS C-RNTI scrambles.
  int harq = 0;
  int codeword = 0;
  std::span<const uint8_t> bytes{};
  int carrier = 0;  ///< Its index among the eNB's cells.
};

/// Watches one UE, from within Ue::step(). Subframes are on the UE's count, which agrees with the eNB's modulo
/// the SFN cycle. Spans last only through the call.
class Observer {
 public:
  virtual ~Observer() = default;

  /// Each transmission that is not empty, as it is radiated. `rnti` is the C-RNTI, but the temporary one for
  /// Msg3, and 0 for the preamble of a UE that has none.
  virtual void sent(int carrier, lte::Rnti rnti, const lte::UeTransmission& transmission) = 0;
  virtual void delivered(const DeliveredBlock& block) = 0;
};

}  // namespace ebb::ue
