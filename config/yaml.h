#pragma once

// YAML text and `--set` arguments to a tree of nodes. Both functions throw Error.

#include <string>

#include "config/node.h"

namespace ebb::config {

inline constexpr int kMaxNesting = 16;
/// Counts every alias as what it stands for.
inline constexpr int kMaxNodes = 100'000;

/// `bytes` is the content of the file `source`, as it was saved.
Node parse_yaml(std::string bytes, const std::string& source);

/// Applies `path.to.key=value`, where the value is YAML. It makes what is missing on the way.
void apply_override(Node& root, const std::string& assignment);

}  // namespace ebb::config
