#include "config/reference.h"

#include "config/sections/file.h"
#include "config/text.h"
#include "config/yaml.h"

namespace ebb::config {
namespace {

constexpr const char* kIntroduction = R"(# Settings

<!-- Made by `ebb settings > docs/settings.md` from the declarations in config/sections/. -->

A cell file is YAML. Every key has a default, so `cells: [{{}}]` is a working cell; config/cells/ has fuller ones.

```sh
ebb check cell.yaml            # says what is wrong, or what the cell is
ebb check cell.yaml --json     # every default and `auto` filled in; a cell file itself, but for SIM keys
ebb sim cell.yaml --set cells.0.tdd.config=2 --set 'ues.0.traffic={{dl: {{mbps: 5}}}}'
```

`--set` takes a YAML value and makes the keys and list items that are missing. A bad file gives exit status 2 and
its place, the key, the cause and what would be accepted.

| In a file | Is read as |
|---|---|
| UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; LF, CRLF or CR; JSON | the same text |
| keys and words in any letter case; `yes`, `no`, `on`, `off` | lower case; true and false |
| `0x1F`; `010`; `1,4`; `20MHz` or `30 dB`, where the key ends in that unit | 31; 10; 1.4; 20 and 30 |
| anchors, aliases and merge keys (`<<`) | their values; a top-level key that starts with `x-` only holds anchors |
| a section that is off by default, such as `srs:` | on once it is named, and off again with `off` or `null` |
| an unknown or repeated key, a tab as indentation, an empty file; `1,500` or `5.000`, which may mean thousands; a list without its brackets; a code page such as Windows-1252, outside comments | an error |

An `auto` that depends on the traffic, the link or the device stays `auto` in `ebb check --json`. A SIM's key is
`(secret)` there, and an error shows `(hidden)` for any 20 hexadecimal digits in a row.

| Limit | Most |
|---|---|
| Bytes in a file | {} |
| Levels of nesting | {} |
| Values, with the aliases expanded; each 100 bytes of text count as one more | {} |
| Carriers | {} |
| Software UEs | {}, and on samples as many as fit the memory, at about 9 MB for a UE on 20 MHz |
| UEs connected at once (`mac.max_ues`) | {} |

`ebb settings --schema` prints a JSON Schema of these keys, of which config/cell.schema.json is a copy. It knows
the plain spellings, so not `PCI` or `20MHz`, and leaves combinations of keys to `ebb check`. Editors that use the YAML
language server take it from a file's first line:

```yaml
# yaml-language-server: $schema=/usr/share/ebb/cell.schema.json
```
)";

std::string shown_path(const Key& key) {
  std::string path = key.path();
  for (size_t item = 0; (item = path.find(".0")) != std::string::npos;) path.replace(item, 2, "[]");
  return path;
}

// A section that has a value's default too, such as `dl: full`, gets a row as well as a table.
void describe(const Key& section, std::string& page) {
  const Key& keys = section.shape() == Key::Shape::list ? *section.children().front() : section;
  const bool is_top = section.path() == section.name();
  page += fmt::format("\n{} {}\n\n{}{}\n\n", is_top ? "##" : "###", shown_path(keys), section.help(),
                      section.default_text() == "off" ? " Off unless it is given." : "");
  page += "| Key | Default | Accepts | Meaning |\n|---|---|---|---|\n";
  for (const auto& key : keys.children()) {
    if (key->accepted().empty()) continue;
    page += fmt::format("| `{}` | `{}` | {} | {} |\n", key->name(), key->default_text(), key->accepted(),
                        key->help());
  }
  for (const auto& key : keys.children()) {
    if (key->shape() != Key::Shape::value) describe(*key, page);
  }
}

}  // namespace

std::string reference_page() {
  const Node nothing;
  FileEntries entries;
  Key root(nothing, true);
  declare_file(root, entries);
  std::string page = fmt::format(kIntroduction, kMaxFileBytes, kMaxNesting, kMaxNodes, lte::kMaxCarriers,
                                 kMaxFileUes, mac::kUeLimit);
  for (const auto& section : root.children()) describe(*section, page);
  return page;
}

}  // namespace ebb::config
