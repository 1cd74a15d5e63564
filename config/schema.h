#pragma once

#include <string>

namespace ebb::config {

/// The JSON Schema (draft 7) of a cell file, on one line, made from the declarations in config/sections/.
std::string json_schema();

}  // namespace ebb::config
