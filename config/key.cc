#include "config/key.h"

#include <algorithm>
#include <array>

namespace ebb::config {
namespace {

using Kind = Node::Kind;

struct Unit {
  std::string_view key_ending;
  std::string_view symbol;
};
constexpr std::array<Unit, 12> kUnits = {{{"_mhz", "mhz"},
                                          {"_hz", "hz"},
                                          {"_db", "db"},
                                          {"_ms", "ms"},
                                          {"_us", "us"},
                                          {"_us", "µs"},
                                          {"_s", "s"},
                                          {"_kb", "kb"},
                                          {"mbps", "mbps"},
                                          {"mbps", "mb/s"},
                                          {"kbps", "kbps"},
                                          {"kbps", "kb/s"}}};

// A value may repeat the unit that its key's name ends in, as in `bandwidth_mhz: 20MHz`.
Node without_unit(Node node, std::string_view key) {
  if (!node.is_scalar()) return node;
  const std::string value = lower_case(node.value);
  for (const Unit& unit : kUnits) {
    if (!key.ends_with(unit.key_ending) || !value.ends_with(unit.symbol)) continue;
    std::string number = value.substr(0, value.size() - unit.symbol.size());
    if (number.ends_with(' ')) number.pop_back();
    if (!number.empty() && number.back() >= '0' && number.back() <= '9') node.value = number;
  }
  return node;
}

// The edits that turn one word into the other, where swapping two neighbours is one.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<size_t>> cost(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      const size_t change = a[i - 1] == b[j - 1] ? 0 : 1;
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + change});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

// A word that is cut short, or that goes on, is as near as one with a slip in it.
std::string nearest(std::string_view word, const std::vector<std::string>& known) {
  const auto distance = [&](std::string_view other) {
    const size_t edits = edit_distance(word, other);
    const bool is_part =
        word.size() > 2 && (other.find(word) != std::string_view::npos || word.starts_with(other));
    return is_part ? std::min<size_t>(2 * edits, 3) : 2 * edits;
  };
  return *std::min_element(known.begin(), known.end(), [&](const std::string& a, const std::string& b) {
    return distance(a) < distance(b);
  });
}

// Letters of other scripts can look just like ours.
const char* foreign_hint(std::string_view word) {
  const bool is_ascii = std::all_of(word.begin(), word.end(), [](char c) { return (c & 0x80) == 0; });
  return is_ascii ? "" : "; it has a character that is not ASCII";
}

std::string join(const std::string& path, const std::string& name) {
  return path.empty() ? name : path + '.' + name;
}

}  // namespace

Key::Key(const Node& root, bool show_all) : node_(&root), place_(root.place), show_all_(show_all) {
  open(Shape::section);
}

Key& Key::add(const std::string& name, const char* help, const Node* node) {
  Key& key = *children_.emplace_back(new Key);
  key.name_ = name;
  key.path_ = join(path_, name);
  key.help_ = help;
  key.node_ = node;
  key.place_ = node == nullptr ? place_ : node->is_scalar() ? node->place : node->key_place;
  key.show_all_ = show_all_;
  return key;
}

Key& Key::add(const char* name, const char* help) {
  return add(name, help, node_ != nullptr ? node_->find(name) : nullptr);
}

Key& Key::add_item() {
  const size_t index = children_.size();
  const bool is_given = node_ != nullptr && index < node_->children.size();
  return add(std::to_string(index), "", is_given ? &node_->children[index] : nullptr).open(Shape::section);
}

// The place of a `--set` quotes its argument.
void Key::keep_secret() {
  if (node_ != nullptr && !place_.is_in_file())
    place_.source = place_.source.substr(0, place_.source.find('='));
}

Key& Key::load() {
  if (default_.empty()) default_ = write_().brief();
  if (node_ == nullptr) return *this;
  if (node_->kind == Kind::blank) throw Error(place_, path_, "this key has no value", accepted_);
  try {
    read_(without_unit(*node_, name_));
  } catch (const BadValue& bad) {
    throw Error(place_, path_, bad.why + foreign_hint(node_->value), accepted_);
  }
  return *this;
}

Key& Key::load_unless_auto() {
  default_ = "auto";
  accepted_ += ", or auto";
  schema_ = either_schema(schema_, words_schema({"auto"}));
  if (node_ != nullptr && node_->is("auto")) node_ = nullptr;
  return load();
}

Key& Key::load_required() {
  default_ = "required";
  missing_ = node_ == nullptr;
  return load();
}

Key& Key::open(Shape shape) {
  shape_ = shape;
  const bool is_list = shape == Shape::list;
  if (node_ == nullptr || node_->kind == Kind::blank || node_->kind == Kind::null) return *this;
  if (node_->kind != (is_list ? Kind::list : Kind::map)) {
    throw Error(place_, path_, fmt::format("{} is not a {}", node_->brief(), is_list ? "list" : "map of keys"),
                is_list ? "a list, each of whose items starts with \"- \"" : "`key: value`, with the space");
  }
  return *this;
}

bool Key::open_optional() {
  default_ = "off";
  schema_ = either_schema(R"({"enum":[true,"on","yes"]})", kOffSchema);
  if (!show_all_ && (node_ == nullptr || node_->is_off())) {
    write_ = [] { return Node{Kind::null}; };
    return false;
  }
  if (node_ != nullptr && (node_->is("on") || node_->is("yes") || node_->is("true"))) {
    shape_ = Shape::section;
  } else {
    open(Shape::section);
  }
  return true;
}

bool Key::open_if_section() {
  default_ = write_().brief();
  if (show_all_ || (node_ != nullptr && node_->kind == Kind::map)) {
    shape_ = Shape::section;
    return true;
  }
  load();
  return false;
}

int Key::open_list(size_t default_size, size_t max_size) {
  open(Shape::list);
  max_items_ = max_size;
  if (show_all_) return 1;
  if (node_ == nullptr || node_->kind != Kind::list) return static_cast<int>(default_size);
  if (node_->children.size() > max_size) {
    throw Error(place_, path_, "the list is too long", fmt::format("at most {} items", max_size));
  }
  return static_cast<int>(node_->children.size());
}

void Key::refuse_unknown_keys() const { refuse_unknown_keys(*this); }

void Key::refuse_unknown_keys(const Key& root) const {
  if (shape_ == Shape::section && node_ != nullptr) {
    for (const Node& child : node_->children) {
      const auto is_it = [&](const auto& key) { return key->name_ == child.key; };
      // The top level may hold keys that are there only to carry an anchor.
      const bool is_template = this == &root && child.key.starts_with("x-");
      if (!is_template && std::none_of(children_.begin(), children_.end(), is_it)) refuse_unknown(child, root);
    }
  }
  // Only now, since a key that seems to be missing is more often misspelt.
  if (missing_) throw Error(place_, path_, "this key is missing", accepted_);
  for (const auto& child : children_) child->refuse_unknown_keys(root);
}

void Key::refuse_unknown(const Node& child, const Key& root) const {
  std::vector<std::string> known;
  known.reserve(children_.size());
  for (const auto& key : children_) known.push_back(key->name_);
  const std::string name = plain_node(child.key).brief();
  std::string why = fmt::format("unknown key; the nearest is {}", nearest(name, known)) + foreign_hint(name);
  if (const Key* elsewhere = root.find_anywhere(name)) {
    why += fmt::format(", and there is {}", elsewhere->path_);
  } else if (child.kind == Kind::blank && name.find_first_of(":=") != std::string::npos) {
    why = "unknown key; a colon and a space must part a key from its value";
  } else if (this == &root && child.kind == Kind::map) {
    why += " (a key that only carries an anchor must start with x-)";
  }
  throw Error(child.key_place, join(path_, name), why, alternatives(known));
}

const Key* Key::find_anywhere(const std::string& name) const {
  for (const auto& child : children_) {
    if (shape_ == Shape::section && child->name_ == name) return child.get();
    if (const Key* found = child->find_anywhere(name)) return found;
  }
  return nullptr;
}

const Key& Key::descendant(std::string_view path) const {
  const size_t dot = path.find('.');
  for (const auto& child : children_) {
    if (child->name_ != path.substr(0, dot)) continue;
    return dot == std::string_view::npos ? *child : child->descendant(path.substr(dot + 1));
  }
  return *this;
}

Node Key::settings() const {
  if (shape_ == Shape::value) return write_();
  Node node{shape_ == Shape::list ? Kind::list : Kind::map};
  for (const auto& child : children_) {
    if (!child->hidden_) node.add(child->name_, child->settings());
  }
  return node;
}

std::vector<std::string> Key::values_where(const std::function<bool()>& holds) const {
  std::vector<std::string> good;
  if (!values_) return good;
  const Node before = write_();
  for (const std::string& value : values_()) {
    read_(plain_node(value));
    if (holds()) good.push_back(value);
  }
  read_(before);
  return good;
}

}  // namespace ebb::config
