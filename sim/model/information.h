#pragma once

// Effective SNR by mutual information: a faded channel is as good as the flat one that carries as much.

#include <cmath>
#include <span>

#include "lte/block.h"

namespace ebb::sim::model {

inline float to_db(float ratio) { return 10 * std::log10(ratio + 1e-12F); }
inline float from_db(float db) { return std::pow(10.F, db / 10); }

/// The mean over some SINRs of what an element carries, as a share of the modulation's bits.
double information(lte::Modulation modulation, std::span<const float> sinrs);
/// The SINR, in dB, at which an element carries this share.
float snr_db_for(lte::Modulation modulation, double information);

inline float effective_snr_db(lte::Modulation modulation, std::span<const float> sinrs) {
  return snr_db_for(modulation, information(modulation, sinrs));
}

/// What is left of the SINRs of a PUSCH's PRBs after an MMSE equaliser and the inverse transform.
float despread_sinr(std::span<const float> sinrs);

}  // namespace ebb::sim::model
