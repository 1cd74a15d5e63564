#include "config/reference.h"
#include "tools/command.h"
#include "tools/output.h"

namespace ebb::tools {
namespace {

ExitStatus settings(CommandLine& line) {
  line.parse();
  print_text(config::reference_page());
  return ExitStatus::done;
}

const Subcommand kSettings("settings", "List every key of a cell file", settings);

}  // namespace
}  // namespace ebb::tools
