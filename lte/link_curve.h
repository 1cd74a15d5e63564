#pragma once

// What a modulation and code rate need of the channel. The MAC's link adaptation and the UE's CQI share these
// figures, which are our own receiver's and not the standard's.

#include "lte/block.h"

namespace ebb::lte {

/// The SNR per resource element at which one first transmission in ten fails, in AWGN. `code_rate` counts the
/// CRCs. It rises with the rate, and is out of any channel's reach for a rate that cannot be decoded.
float required_snr_db(Modulation modulation, float code_rate);

/// The same for a CQI of 1 to 15. For CQI 0, a step below that of CQI 1.
float cqi_snr_db(int cqi, bool qam256);

}  // namespace ebb::lte
