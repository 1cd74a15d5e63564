// The one file that compiles CLI11.

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <charconv>
#include <csignal>
#include <cstdio>
#include <map>

#include "config/node.h"
#include "phy/dsp/simd.h"
#include "tools/command.h"
#include "tools/output.h"

namespace ebb::tools {
namespace {

std::map<std::string, const Subcommand*>& subcommands() {
  static std::map<std::string, const Subcommand*> by_name;
  return by_name;
}

// CLI11 would read "-1" as a huge unsigned number, "010" as eight, and let NaN through a range.
template <class T>
T parse_number(const std::string& name, const std::string& text, T min, T max) {
  T value{};
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error == std::errc() && stop == end && value >= min && value <= max) return value;
  throw CLI::ValidationError(name, fmt::format("expected a {}number from {} to {}, not \"{}\"",
                                               std::is_integral_v<T> ? "whole " : "", min, max, text));
}

template <class T, class Variable>
CLI::Option* add_number(CLI::App& app, const char* name, Variable& value, const char* help, T min, T max) {
  const auto store = [=, &value](const CLI::results_t& words) {
    value = parse_number(name, words.back(), min, max);
    return true;
  };
  return app.add_option(name, store, help)->type_name(std::is_integral_v<T> ? "N" : "X");
}

std::string overview() {
  std::string text = "ebb: an adaptive LTE TDD base station\n\nUsage: ebb COMMAND [OPTIONS]\n\nCommands:\n";
  for (const auto& [name, command] : subcommands()) text += fmt::format("  {:<13}{}\n", name, command->summary);
  return text + "\n`ebb COMMAND --help` lists a command's options, and `ebb --version` prints the version.\n";
}

ExitStatus run(const Subcommand& command, std::vector<std::string> arguments) {
  CLI::App app(command.summary, fmt::format("ebb {}", command.name));
  app.option_defaults()->take_last();
  CommandLine line(app, std::move(arguments));
  try {
    return command.run(line);
  } catch (const CLI::CallForHelp&) {
    print_text(app.help());
    return ExitStatus::done;
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(fmt::format("{}\nSee `ebb {} --help`.", error.what(), command.name));
  }
}

ExitStatus dispatch(const std::vector<std::string>& words) {
  if (words.empty()) throw std::invalid_argument("no command was given\n\n" + overview());
  const std::string& first = words.front();
  if (first == "--version") {
    print_text("ebb " EBB_VERSION "\n");
    return ExitStatus::done;
  }
  if (first == "--help" || first == "-h" || first == "help") {
    if (words.size() > 1) return dispatch({words[1], "--help"});
    print_text(overview());
    return ExitStatus::done;
  }
  const auto found = subcommands().find(first);
  if (found == subcommands().end()) {
    throw std::invalid_argument(fmt::format("there is no command \"{}\"\n\n{}", first, overview()));
  }
  return run(*found->second, {words.begin() + 1, words.end()});
}

int report(const std::exception& error, ExitStatus status) {
  std::fprintf(stderr, "ebb: %s\n", error.what());
  return static_cast<int>(status);
}

}  // namespace

Subcommand::Subcommand(const char* name, const char* summary, Function run)
    : name(name), summary(summary), run(run) {
  subcommands()[name] = this;
}

CommandLine::CommandLine(CLI::App& app, std::vector<std::string> arguments)
    : app_(app), arguments_(std::move(arguments)) {}

void CommandLine::positional(const char* name, std::string& value, const char* help) {
  app_.add_option(name, value, help)
      ->required()
      ->type_name("")
      ->multi_option_policy(CLI::MultiOptionPolicy::Throw);
}

void CommandLine::flag(const char* name, bool& value, const char* help) { app_.add_flag(name, value, help); }

void CommandLine::option(const char* name, std::string& value, const char* help, const char* placeholder) {
  app_.add_option(name, value, help)->type_name(placeholder)->default_str(value);
}

void CommandLine::option(const char* name, std::vector<std::string>& values, const char* help,
                         const char* placeholder) {
  const auto store = [&values](const CLI::results_t& words) {
    values = words;
    return true;
  };
  app_.add_option(name, store, help)->type_name(placeholder)->take_all();
}

void CommandLine::choice(const char* name, std::string& value, const char* help,
                         const std::vector<std::string>& choices) {
  const auto store = [=, &value](const CLI::results_t& words) {
    value = config::lower_case(words.back());
    if (std::find(choices.begin(), choices.end(), value) != choices.end()) return true;
    throw CLI::ValidationError(
        name, fmt::format("expected {}, not \"{}\"", fmt::join(choices, " or "), words.back()));
  };
  app_.add_option(name, store, help)->type_name(fmt::to_string(fmt::join(choices, "|")))->default_str(value);
}

template <class T>
void CommandLine::option(const char* name, T& value, const char* help, std::type_identity_t<T> min,
                         std::type_identity_t<T> max) {
  CLI::Option* const option = add_number(app_, name, value, help, min, max);
  // A default outside the range stands for "not given".
  if (value >= min && value <= max) option->default_str(fmt::to_string(value));
}

template <class T>
void CommandLine::option(const char* name, std::optional<T>& value, const char* help,
                         std::type_identity_t<T> min, std::type_identity_t<T> max) {
  add_number(app_, name, value, help, min, max);
}

template void CommandLine::option(const char*, int&, const char*, int, int);
template void CommandLine::option(const char*, int64_t&, const char*, int64_t, int64_t);
template void CommandLine::option(const char*, uint64_t&, const char*, uint64_t, uint64_t);
template void CommandLine::option(const char*, double&, const char*, double, double);
template void CommandLine::option(const char*, std::optional<int>&, const char*, int, int);
template void CommandLine::option(const char*, std::optional<int64_t>&, const char*, int64_t, int64_t);
template void CommandLine::option(const char*, std::optional<uint64_t>&, const char*, uint64_t, uint64_t);
template void CommandLine::option(const char*, std::optional<double>&, const char*, double, double);

void CommandLine::exclusive(const char* name, const char* other) { app_.get_option(name)->excludes(other); }

void CommandLine::parse() {
  std::vector<std::string> targets;
  for (const std::string_view target : phy::simd_targets()) targets.push_back(config::lower_case(target));
  std::string simd;
  choice("--simd", simd, "The instruction set of the vector kernels, if not the best", targets);
  // CLI11 takes the words from the back.
  app_.parse(std::vector<std::string>(arguments_.rbegin(), arguments_.rend()));
  if (!simd.empty()) phy::hold_simd_target(simd);
}

}  // namespace ebb::tools

int main(int argc, char** argv) {
  using ebb::tools::ExitStatus;
  // A limit on file size is then an error with a message, as a full disk is.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    spdlog::set_default_logger(spdlog::stderr_color_mt("ebb"));
    spdlog::set_pattern("ebb: %^%l%$: %v");
    return static_cast<int>(ebb::tools::dispatch({argv + 1, argv + argc}));
  } catch (const std::invalid_argument& error) {
    return ebb::tools::report(error, ExitStatus::bad_input);
  } catch (const std::exception& error) {
    return ebb::tools::report(error, ExitStatus::failed);
  }
}
