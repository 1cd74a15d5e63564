#pragma once

// The radio layer's vector loops. A Phase counts 2^32 to the turn, so it wraps for free and never loses
// precision however long a run is.

#include <cstdint>
#include <span>

#include "radio/support.h"

namespace ebb::radio {

using Phase = uint32_t;

/// out[i] is complex Gaussian with power `amplitude`², and depends only on `key` and `counter` + i.
void gaussian(uint64_t key, uint32_t counter, float amplitude, std::span<Sample> out);

/// out[i] += Σ_k taps[k]·in[i − lags[k]]
void add_filtered(const Sample* in, std::span<const int> lags, const Sample* taps, std::span<Sample> out);

/// out[i] += in[i]
void add_samples(const Sample* in, std::span<Sample> out);

/// out[i] = in[i]·exp(j(phase + i·step))
void rotate(const Sample* in, Phase phase, Phase step, std::span<Sample> out);

/// Σ_k exp(j(phases[k] + n·steps[k])), for a multiple of 16 terms.
Sample sum_sinusoids(std::span<const Phase> phases, const Phase* steps, uint32_t n);

/// out[i] = gain·in[i], with each part held to ±1 and NaN made 0. Returns how many samples that changed.
int scale_and_clip(const Sample* in, float gain, std::span<Sample> out);

}  // namespace ebb::radio
