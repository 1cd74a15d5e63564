#pragma once

#include <cstdint>

namespace ebb::upper {

/// A network's identity (TS 23.003 §12.1). 001-01 and 001-001 are two networks, so the MNC keeps its length.
struct Plmn {
  int mcc = 1;
  int mnc = 1;
  int mnc_digits = 2;  ///< 2 or 3.

  bool operator==(const Plmn&) const = default;
};

/// What an attached UE calls itself in a connection request, and is paged by (TS 23.003 §2.9).
struct STmsi {
  uint8_t mme_code = 0;
  uint32_t m_tmsi = 0;

  bool operator==(const STmsi&) const = default;
};

}  // namespace ebb::upper
