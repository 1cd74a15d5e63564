#include "config/schema.h"

#include <nlohmann/json.hpp>

#include "config/sections/file.h"

namespace ebb::config {
namespace {

using Schema = nlohmann::ordered_json;

/// Adds a form to a flat list of alternatives. All words share one `enum`, which editors offer as completions.
void add_form(const Schema& form, Schema& forms) {
  if (form.contains("anyOf")) {
    for (const Schema& inner : form["anyOf"]) add_form(inner, forms);
    return;
  }
  for (Schema& known : forms) {
    if (!form.contains("enum") || !known.contains("enum")) continue;
    Schema& words = known["enum"];
    for (const Schema& word : form["enum"]) {
      if (std::find(words.begin(), words.end(), word) == words.end()) words.push_back(word);
    }
    return;
  }
  forms.push_back(form);
}

Schema schema_of(const Key& key);

/// A section with nothing after its name is null.
Schema section_schema(const Key& section) {
  Schema schema = {{"type", {"object", "null"}}, {"additionalProperties", false}};
  for (const auto& key : section.children()) {
    schema["properties"][key->name()] = schema_of(*key);
    if (key->default_text() == "required") schema["required"].push_back(key->name());
  }
  return schema;
}

Schema schema_of(const Key& key) {
  Schema forms = Schema::array();
  if (key.shape() == Key::Shape::section) forms.push_back(section_schema(key));
  if (key.max_items() > 0) {
    forms.push_back(
        {{"type", {"array", "null"}},
         {"maxItems", key.max_items()},
         {"items", section_schema(key.shape() == Key::Shape::list ? *key.children().front() : key)}});
  }
  if (!key.schema().empty()) add_form(Schema::parse(key.schema()), forms);

  Schema schema = {{"description", key.help()}};
  if (const std::string& text = key.default_text(); !text.empty() && text != "required") {
    schema["description"] = fmt::format("{} Default: {}.", key.help(), text);
  }
  schema.update(forms.size() == 1 ? forms.front() : Schema{{"anyOf", forms}});
  return schema;
}

}  // namespace

std::string json_schema() {
  const Node nothing;
  FileEntries entries;
  Key root(nothing, true);
  declare_file(root, entries);
  Schema schema = {{"$schema", "http://json-schema.org/draft-07/schema#"},
                   {"$comment", "Made by `ebb settings --schema` from the declarations in config/sections/."},
                   {"title", "An ebb cell file"}};
  schema.update(section_schema(root));
  schema["type"] = "object";
  schema["patternProperties"]["^x-"] = {{"description", "Only holds anchors."}};
  return schema.dump();
}

}  // namespace ebb::config
