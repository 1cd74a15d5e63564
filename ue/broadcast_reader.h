#pragma once

#include <cstdint>

#include "ue/context.h"
#include "ue/receiver.h"

namespace ebb::ue {

/// Reads system information and paging, whatever else the UE is doing.
class BroadcastReader {
 public:
  BroadcastReader(const Context& context, Receiver& receiver) : context_(context), receiver_(receiver) {}

  /// Reads each message once from now on, and again in every modification period.
  void forget() { known_ = 0; }
  void read_system_information(lte::Tti tti);
  /// Whether this subframe pages the UE.
  bool read_paging(lte::Tti tti);

 private:
  const Context& context_;
  Receiver& receiver_;
  uint64_t known_ = 0;  ///< Bit 0 for SIB1, then the SI messages.
};

}  // namespace ebb::ue
