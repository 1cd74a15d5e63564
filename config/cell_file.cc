#include "config/cell_file.h"

#include "config/sections/file.h"
#include "config/text.h"
#include "config/yaml.h"

namespace ebb::config {

CellFile load_cell_file(const std::string& path, const std::vector<std::string>& overrides) {
  return parse_cell_file(read_file(path), overrides, path);
}

CellFile parse_cell_file(std::string bytes, const std::vector<std::string>& overrides,
                         const std::string& source) {
  Node tree = parse_yaml(std::move(bytes), source);
  for (const std::string& assignment : overrides) apply_override(tree, assignment);
  // More likely an accident than a wish for every default.
  if (tree.kind == Node::Kind::blank || tree.kind == Node::Kind::null)
    throw Error(tree.place, "", "the file is empty", "at least `cells: [{}]`");

  FileEntries entries;
  Key root(tree);
  declare_file(root, entries);
  root.refuse_unknown_keys();
  Rules rules(root);
  settle_file(rules, entries);
  return {entries.scenario, root.settings(), rules.warnings()};
}

}  // namespace ebb::config
