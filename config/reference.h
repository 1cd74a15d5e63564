#pragma once

#include <string>

namespace ebb::config {

/// The manual's page of settings, in Markdown, from their declarations.
std::string reference_page();

}  // namespace ebb::config
