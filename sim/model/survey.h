#pragma once

#include <functional>
#include <string>

#include "sim/model/trials.h"

namespace ebb::sim::model {

/// The curve of a block at exactly the test's code rate.
Curve measure_block(const BlockTest& test, int trials);
/// Measures every curve with so many trials each. `progress` is told of each part as it starts.
Measurements survey(int trials, const std::function<void(const std::string&)>& progress);

/// The text of sim/model/measured.cc.
std::string model_table(const Measurements& measurements, int trials);
/// The text of lte/required_snr.h: the downlink's widest blocks.
std::string link_table(const Measurements& measurements, int trials);

}  // namespace ebb::sim::model
