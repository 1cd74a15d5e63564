#pragma once

#include <string>
#include <vector>

#include "config/node.h"
#include "sim/settings.h"

namespace ebb::config {

/// A cell file that has passed every check.
struct CellFile {
  sim::Scenario scenario;
  /// In the file's own shape, with every default and `auto` filled in.
  Node settings;
  std::vector<std::string> warnings;
};

/// Each of `overrides` is a `path.to.key=value`, as `--set` takes it. Throws Error.
CellFile load_cell_file(const std::string& path, const std::vector<std::string>& overrides = {});
/// The same for a file's content. `source` names it in errors.
CellFile parse_cell_file(std::string bytes, const std::vector<std::string>& overrides = {},
                         const std::string& source = "cell.yaml");

}  // namespace ebb::config
