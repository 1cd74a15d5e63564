#pragma once

// Standard output carries results alone, and with --json one JSON value alone. Progress, warnings and spdlog's
// default logger go to standard error.

#include <string>
#include <string_view>

#include "tools/json.h"

namespace ebb::tools {

/// Each of these writes to standard output at once, and throws std::system_error if it cannot.
void print_text(std::string_view text);
/// The one value of --json, indented.
void print_json(const Json& value);
/// One line of JSON Lines.
void print_json_line(const Json& value);

/// "ebb: warning: ..." on standard error.
void warn(std::string_view message);
/// "ebb: ..." on standard error.
void inform(std::string_view message);

}  // namespace ebb::tools
