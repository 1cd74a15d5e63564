#pragma once

#include <string>
#include <vector>

#include "config/cell_file.h"
#include "tools/command.h"
#include "tools/output.h"

namespace ebb::tools {

/// FILE and --set, for every subcommand that reads a cell file.
class CellArguments {
 public:
  explicit CellArguments(CommandLine& line) {
    line.positional("FILE", path_, "The cell file; `ebb settings` lists its keys");
    line.option("--set", overrides_, "Change a setting, as in cells.0.tdd.config=2; may be repeated",
                "KEY=VALUE");
  }
  CellArguments(const CellArguments&) = delete;
  CellArguments& operator=(const CellArguments&) = delete;

  // These two are for after the line is parsed.
  const std::string& path() const { return path_; }
  config::CellFile load() const {
    config::CellFile file = config::load_cell_file(path_, overrides_);
    for (const std::string& warning : file.warnings) warn(warning);
    return file;
  }

 private:
  std::string path_;
  std::vector<std::string> overrides_;
};

}  // namespace ebb::tools
