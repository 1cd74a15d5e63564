#pragma once

// The two halves of `ebb decode`. Each prints what it finds with print_json_line(), and throws
// std::invalid_argument if the recording does not suit the case.

#include "config/decode_case.h"
#include "radio/sigmf.h"

namespace ebb::tools {

[[gnu::weak]] void decode_downlink(const config::DecodeCase& told, const radio::Recording& recording);
[[gnu::weak]] void decode_uplink(const config::DecodeCase& told, const radio::Recording& recording);

}  // namespace ebb::tools
