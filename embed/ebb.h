#pragma once

// ebb as a library: the one header that a program includes. docs/embedding.md says what stays the same from
// release to release.

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "embed/stack.h"
#include "mac/pattern_chooser.h"
#include "mac/policy.h"

#pragma GCC visibility push(default)
namespace ebb {

/// Such as "0.1.0".
const char* version();

/// A cell file that has passed every check. Copies are cheap, and may be run at the same time.
class CellFile {
 public:
  /// Each of `overrides` is a `path.to.key=value`, as `--set` takes it. Bad input is thrown as
  /// std::invalid_argument, with its place and its cause.
  static CellFile load(const std::string& path, const std::vector<std::string>& overrides = {});
  /// The same for a file's content.
  static CellFile parse(const std::string& yaml, const std::vector<std::string>& overrides = {});

  /// The carriers, the primary first, with every `auto` filled in: what system information must say.
  std::span<const lte::Cell> cells() const;
  /// How many software UEs it has, with each `count` expanded.
  int ues() const;
  /// What is allowed, but probably not meant.
  const std::vector<std::string>& warnings() const;

 private:
  friend struct Internals;
  struct Content;
  explicit CellFile(std::shared_ptr<const Content> content) : content_(std::move(content)) {}

  std::shared_ptr<const Content> content_;
};

enum class Phy {
  samples,  ///< The whole PHY.
  model,    ///< Block errors drawn from its measured curves: far faster, and for simulate() alone.
};

/// What is left null is ebb's own. What is not must outlive the call, and serve one call at a time.
struct Options {
  /// Of air time. With none, the cell runs until `stop`.
  std::optional<double> seconds{};
  Phy phy = Phy::samples;
  Stack* stack = nullptr;
  /// For the file's software UEs in their order, as far as the list goes.
  std::vector<UeStack*> ue_stacks{};
  const mac::Policy* policy = nullptr;
  /// For each adaptive carrier whose `eimta.pattern` is `auto`.
  mac::PatternChooser* pattern_chooser = nullptr;
  /// Ends the call early, once any thread or a signal handler sets it.
  const std::atomic<bool>* stop = nullptr;
  int threads = 0;  ///< With 0, one a core.
};

/// One direction of the cell or of a UE.
struct LinkResults {
  double mbps = 0;  ///< Transport-block bits delivered once, over air time.
  double bler = 0;  ///< The share of first transmissions that failed.
};

struct UeResults {
  LinkResults dl{};
  LinkResults ul{};
};

struct Results {
  int64_t subframes = 0;
  LinkResults dl{};
  LinkResults ul{};
  std::vector<UeResults> ues{};  ///< The file's software UEs.
  int64_t pattern_changes = 0;
  int64_t violations = 0;      ///< Of the standard's rules. Only simulate() has an auditor to find them.
  int64_t late_subframes = 0;  ///< Only run() has deadlines.
  /// The auditor's first findings, or the privileges for real time that the host refused.
  std::vector<std::string> warnings{};
};

/// Runs the cell and its software UEs as fast as it can, as `ebb sim` does. One `sim.seed` gives one result.
Results simulate(const CellFile& file, const Options& options);

/// Runs the cell on the file's radio, as `ebb run` does, and so may transmit. A radio that does not open, or is
/// lost, is thrown as a std::exception.
Results run(const CellFile& file, const Options& options);

}  // namespace ebb
#pragma GCC visibility pop
