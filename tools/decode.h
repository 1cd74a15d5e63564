#pragma once

// The two halves of `ebb decode`. Each prints what it finds with print_json_line(), and throws
// std::invalid_argument if the recording does not suit the case.

#include "config/decode_case.h"
#include "radio/sigmf.h"

namespace ebb::tools {

void decode_downlink(const config::DecodeCase& told, const radio::Recording& recording);
void decode_uplink(const config::DecodeCase& told, const radio::Recording& recording);

std::string hexadecimal(std::span<const uint8_t> bytes);
std::string bit_string(const lte::Bits& bits);

}  // namespace ebb::tools
