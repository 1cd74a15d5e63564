#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "radio/settings.h"

namespace ebb::tools {

/// Is told of each file of a run before any is opened, so that a run which is refused has lost nothing. Each
/// call throws std::invalid_argument for an output that cannot be written, or that is an input or another
/// output under any name. Inputs must come first, and an empty name is no file.
class FileGuard {
 public:
  /// Standard output counts as an output.
  explicit FileGuard(const std::string& cell_file);

  /// The file radio's recordings, if it is the driver. `carriers` are items of `cells`.
  void add_radio(const radio::Settings& settings, std::span<const int> carriers);
  void add_radio(const radio::Settings& settings, size_t carriers);
  /// What `--record NAME` writes.
  void add_record(const std::string& name, size_t carriers);
  void add_output(const std::string& option, const std::string& path);

 private:
  /// A file that exists has no `name`. One that does not yet is known by its folder and its name there.
  struct Identity {
    uint64_t device = 0;
    uint64_t inode = 0;
    std::string name{};

    bool operator==(const Identity&) const = default;
  };
  struct Claim {
    Identity identity;
    std::string description;
  };

  void add_input(const std::string& path);
  void claim(const Identity& identity, const std::string& writer, const std::string& description);

  std::vector<Claim> claims_;
};

}  // namespace ebb::tools
