#include "config/reference.h"
#include "config/schema.h"
#include "tools/command.h"
#include "tools/output.h"

namespace ebb::tools {
namespace {

ExitStatus settings(CommandLine& line) {
  bool schema = false;
  line.flag("--schema", schema, "Print them as a JSON Schema, for editors");
  line.parse();
  if (schema) {
    print_json(Json::literal(config::json_schema()));
  } else {
    print_text(config::reference_page());
  }
  return ExitStatus::done;
}

const Subcommand kSettings("settings", "List every key of a cell file", settings);

}  // namespace
}  // namespace ebb::tools
