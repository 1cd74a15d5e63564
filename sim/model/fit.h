#pragma once

#include <functional>

#include "sim/model/curves.h"

namespace ebb::sim::model {

/// One try at an effective SNR in dB; true if it got through.
using Trial = std::function<bool(float)>;

/// Finds where `trial` starts to fail, spends `trials` tries around there, and returns the likeliest curve.
Curve fit_curve(const Trial& trial, int trials);

}  // namespace ebb::sim::model
