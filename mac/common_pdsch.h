#pragma once

#include <optional>
#include <span>

#include "mac/context.h"

namespace ebb::mac {

/// A PDSCH that every UE must be able to read: system information, paging or a random access response.
class CommonPdsch {
 public:
  /// Takes PRBs for `bytes` and asks for a DCI; none if the subframe has no room.
  static std::optional<CommonPdsch> wish(Carrier& carrier, lte::Rnti rnti, int bytes, int rv = 0);

  /// Returns the block to fill, zeroed. If the DCI found no place that is empty, and the PRBs are given back.
  std::span<uint8_t> send(Carrier& carrier) const;

 private:
  lte::Rnti rnti_ = 0;
  lte::Dci dci_{};
  Rbgs rbgs_ = 0;
  ControlAllocator::Ticket ticket_ = 0;
};

}  // namespace ebb::mac
