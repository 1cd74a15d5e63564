#pragma once

#include <cstdint>
#include <vector>

#include "lte/cell.h"
#include "upper/rrc/broadcast.h"

namespace ebb::upper {

/// SIB1, then the SI messages. One that is empty is not sent.
using SystemInformation = std::vector<std::vector<uint8_t>>;

/// Throws std::invalid_argument if RRC cannot describe the cell.
SystemInformation system_information_of(const lte::Cell& cell, const rrc::Broadcast& broadcast);

}  // namespace ebb::upper
