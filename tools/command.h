#pragma once

// The frame of the `ebb` command. A subcommand is one file, which declares its options on its own variables,
// parses, does its work and names itself in one line:
//
//   ExitStatus greet(CommandLine& line) {
//     int times = 1;
//     line.option("--times", times, "How often", 1, 10);
//     line.parse();
//     ...
//   }
//   const Subcommand kGreet("greet", "Say hello", greet);
//
// Errors are exceptions, which main() prints: std::invalid_argument for bad usage or input, and any other for a
// failure while running. Results go to standard output through tools/output.h, all else to standard error.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace ebb::tools {

enum class ExitStatus { done = 0, failed = 1, bad_input = 2 };

/// The arguments of one subcommand. A variable keeps its value, the default, unless its option is given.
class CommandLine {
 public:
  CommandLine(CLI::App& app, std::vector<std::string> arguments);

  /// A required argument without a dash, such as FILE.
  void positional(const char* name, std::string& value, const char* help);
  void flag(const char* name, bool& value, const char* help);
  /// `placeholder` stands for the value in the help.
  void option(const char* name, std::string& value, const char* help, const char* placeholder = "TEXT");
  /// May be given many times.
  void option(const char* name, std::vector<std::string>& values, const char* help, const char* placeholder);
  /// One of `choices`, in any letter case.
  void choice(const char* name, std::string& value, const char* help, const std::vector<std::string>& choices);
  /// A number from `min` to `max`. T is int, int64_t, uint64_t or double.
  template <class T>
  void option(const char* name, T& value, const char* help, std::type_identity_t<T> min,
              std::type_identity_t<T> max);
  template <class T>
  void option(const char* name, std::optional<T>& value, const char* help, std::type_identity_t<T> min,
              std::type_identity_t<T> max);
  /// Refuses two declared options when both are given.
  void exclusive(const char* name, const char* other);
  void json_flag(bool& value) { flag("--json", value, "Print one JSON value and nothing else"); }

  /// Fills the variables. Returns only if the subcommand is to run: not after --help or bad usage.
  void parse();

 private:
  CLI::App& app_;
  std::vector<std::string> arguments_;
};

/// Defining one at namespace scope adds it to `ebb`.
struct Subcommand {
  using Function = ExitStatus (*)(CommandLine&);
  Subcommand(const char* name, const char* summary, Function run);

  const char* name;
  const char* summary;
  Function run;
};

}  // namespace ebb::tools
