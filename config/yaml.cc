#include "config/yaml.h"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <charconv>
#include <map>
#include <sstream>

#include "config/text.h"

namespace ebb::config {
namespace {

using Kind = Node::Kind;

constexpr std::string_view kMergeKey = "<<";
/// Of a `--set` argument, in the place of each of its values.
constexpr size_t kQuotedBytes = 120;

// Builds the tree from the parser's events. yaml-cpp's own tree keeps duplicate keys silently, knows no merge
// keys and sets no limits.
class Builder : public YAML::EventHandler {
 public:
  Builder(const std::string& text, const std::string& source, bool is_file)
      : text_(text), source_(source), is_file_(is_file) {}

  Node build() {
    std::istringstream stream(text_);
    try {
      // The parser does not get past a stray comma, and takes it for one empty document after another.
      YAML::Parser parser(stream);
      for (int documents = 0; parser.HandleNextDocument(*this); ++documents) {
        if (documents == kMaxNesting)
          throw Error(document_, "", "this is not valid YAML: no value starts here");
      }
    } catch (const YAML::Exception& error) {
      throw Error(place(error.mark), path(), "this is not valid YAML: " + error.msg + hint(error));
    }
    return std::move(root_);
  }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor = YAML::NullAnchor;
    bool has_key = false;
    Node key{};
    std::map<std::string, int> key_lines{};
    std::vector<Node> merged{};
  };

  void OnDocumentStart(const YAML::Mark& mark) override { document_ = place(mark); }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const std::string word = lower_case(text_from(mark).substr(0, 4));
    const bool written = word == "null" || word.starts_with('~');
    finish(make(written ? Kind::null : Kind::blank, mark), anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = make(tag == "?" ? Kind::plain : Kind::text, mark);
    node.value = value;
    // The parser lets a quote run to the end of the file, and swallow every key after it.
    const std::string_view rest = text_from(mark);
    if ((rest.starts_with('"') || rest.starts_with('\'')) &&
        rest.find(rest.front(), 1) == std::string_view::npos) {
      throw Error(node.place, path(), "this quote is never closed");
    }
    finish(std::move(node), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      throw Error(place(mark), path(), "this alias refers to a value that contains it");
    finish(copy(found->second, place(mark), open_.size()), YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value) override {
    open_.push_back({make(Kind::list, mark), anchor});
  }
  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value) override {
    open_.push_back({make(Kind::map, mark), anchor});
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    // A map's own keys win over merged ones, and earlier merged maps over later.
    for (Node& map : done.merged) {
      for (Node& child : map.children) {
        if (done.key_lines.emplace(child.key, 0).second) done.node.children.push_back(std::move(child));
      }
    }
    finish(std::move(done.node), done.anchor);
  }

  void finish(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = copy(node, node.place, 0);
    if (open_.empty()) {
      if (node.kind == Kind::blank) return;
      if (root_.kind != Kind::blank)
        throw Error(document_, "", "a second YAML document starts here",
                    "one, whose first line is not indented more than the rest");
      root_ = std::move(node);
    } else if (open_.back().node.kind == Kind::list) {
      node.key_place = node.place;
      open_.back().node.children.push_back(std::move(node));
    } else if (open_.back().has_key) {
      take_value(open_.back(), std::move(node));
    } else {
      take_key(open_.back(), std::move(node));
    }
  }

  void take_key(Open& map, Node key) {
    if (!key.is_scalar()) throw Error(key.place, path(), key.brief() + " cannot be a key", "a word");
    const bool starts_with_digit = key.value.find_first_of("0123456789") == 0;
    if (starts_with_digit && !map.node.children.empty() && map.node.children.back().kind == Kind::plain) {
      const Node& before = map.node.children.back();
      if (before.place.line == key.place.line &&
          before.place.column + std::ssize(before.value) + 1 == key.place.column) {
        throw Error(before.place, before.key, "inside { } a comma ends a value, so write decimals with a point",
                    before.brief() + '.' + key.brief());
      }
    }
    key.value = lower_case(key.value);
    map.key = std::move(key);
    map.has_key = true;
    const auto [first, is_new] = map.key_lines.emplace(map.key.value, map.key.place.line);
    if (!is_new && map.key.value != kMergeKey) {
      const std::string before = is_file_ ? fmt::format(", first on line {}", first->second) : "";
      throw Error(map.key.place, path(), "this key is given twice" + before, "each key once");
    }
  }

  void take_value(Open& map, Node value) {
    if (map.key.value == kMergeKey) {
      for (Node& merged : value.kind == Kind::list ? value.children : std::vector<Node>{value}) {
        if (merged.kind != Kind::map) {
          throw Error(map.key.place, path(), merged.brief() + " cannot be merged", "a map or a list of maps");
        }
        map.merged.push_back(std::move(merged));
      }
    } else {
      // The parser puts a missing value where the next thing starts.
      if (value.kind == Kind::blank) value.place = map.key.place;
      value.key_place = map.key.place;
      map.node.add(map.key.value, std::move(value));
    }
    map.has_key = false;
  }

  Node make(Kind kind, const YAML::Mark& mark) {
    Node node{.kind = kind, .place = place(mark)};
    count(node, node.place, open_.size());
    return node;
  }

  Node copy(const Node& node, const Place& at, size_t depth) {
    count(node, at, depth);
    Node result{node.kind, node.value, {}, node.place, node.key, node.key_place};
    for (const Node& child : node.children) result.children.push_back(copy(child, at, depth + 1));
    return result;
  }

  void count(const Node& node, const Place& at, size_t depth) {
    if (depth > kMaxNesting) {
      throw Error(at, "", "values are nested too deeply", fmt::format("at most {} levels", kMaxNesting));
    }
    // A long text counts as many values, or aliases to it could fill the memory.
    nodes_ += 1 + (node.key.size() + node.value.size()) / 100;
    if (nodes_ > kMaxNodes) {
      throw Error(at, "", "there are too many values, with the aliases expanded",
                  fmt::format("at most {}", kMaxNodes));
    }
  }

  std::string_view text_from(const YAML::Mark& mark) const {
    return std::string_view(text_).substr(std::min<size_t>(mark.pos, text_.size()));
  }

  Place place(const YAML::Mark& mark) const {
    return is_file_ ? Place{source_, mark.line + 1, mark.column + 1} : Place{source_};
  }

  std::string path() const {
    std::string text;
    for (const Open& open : open_) {
      if (open.node.kind == Kind::map && !open.has_key) break;
      if (!text.empty()) text += '.';
      text += open.node.kind == Kind::map ? open.key.value : std::to_string(open.node.children.size());
    }
    return text;
  }

  std::string hint(const YAML::Exception& error) const {
    const std::string& message = error.msg;
    if (text_from(error.mark).starts_with("```")) return "; take out the Markdown fence";
    if (message == YAML::ErrorMsg::END_OF_MAP_FLOW) return "; is a } or a comma missing?";
    if (message == YAML::ErrorMsg::END_OF_SEQ_FLOW) return "; is a ] or a comma missing?";
    if (message == YAML::ErrorMsg::MAP_VALUE || message == YAML::ErrorMsg::END_OF_MAP ||
        message == YAML::ErrorMsg::END_OF_SEQ) {
      return "; is the indentation even, and does a space follow each colon?";
    }
    return "";
  }

  const std::string& text_;
  const std::string& source_;
  bool is_file_;
  Node root_{};
  Place document_{};
  std::vector<Open> open_{};
  std::map<YAML::anchor_t, Node> anchors_{};
  size_t nodes_ = 0;
};

// Takes `cells[0].pci` as well as `cells.0.pci`.
std::vector<std::string> split_path(std::string_view path) {
  std::vector<std::string> steps(1);
  for (const char c : lower_case(path)) {
    if (c == '.' || c == '[') {
      steps.emplace_back();
    } else if (c != ']' && c != ' ') {
      steps.back() += c;
    }
  }
  return steps;
}

// The child that `step` names, made if need be. A value that is in the way gives place.
Node& descend(Node& node, const std::string& step, const Place& place) {
  size_t index = 0;
  const char* const end = step.data() + step.size();
  const auto [stop, error] = std::from_chars(step.data(), end, index);
  const bool is_index = error == std::errc() && stop == end;
  if (node.kind != Kind::list && node.kind != Kind::map) {
    node.kind = is_index ? Kind::list : Kind::map;
    node.place = place;
  }
  const Node fresh{.place = place, .key_place = place};
  if (node.kind == Kind::map) {
    for (Node& child : node.children) {
      if (child.key == step) return child;
    }
    return node.add(step, fresh);
  }
  const size_t size = node.children.size();
  if (!is_index || index > size) {
    throw Error(
        place, node.key, fmt::format("this list has no item {}", step),
        size == 0 ? "0, which adds one" : fmt::format("an index from 0 to {0}, of which {0} adds one", size));
  }
  return index < size ? node.children[index] : node.children.emplace_back(fresh);
}

}  // namespace

Node parse_yaml(std::string bytes, const std::string& source) {
  Node root = Builder(clean_text(std::move(bytes), source), source, true).build();
  if (root.kind == Kind::blank) root.place = {source, 1, 1};
  root.key_place = root.place;
  return root;
}

void apply_override(Node& root, const std::string& assignment) {
  const Place place{"--set " + shortened(assignment, kQuotedBytes)};
  const size_t equals = assignment.find('=');
  const std::vector<std::string> steps = split_path(std::string_view(assignment).substr(0, equals));
  Node* node = &root;
  for (const std::string& step : steps) {
    if (equals == std::string::npos || step.empty() || steps.size() > kMaxNesting) {
      throw Error(place, "", "this is not an assignment", "path.to.key=value, such as cells.0.tdd.config=2");
    }
    node = &descend(*node, step, place);
  }
  Node value = Builder(assignment.substr(equals + 1), place.source, false).build();
  value.key = node->key;
  value.place = value.key_place = place;
  *node = std::move(value);
}

}  // namespace ebb::config
