#pragma once

// A setting is declared once, by one call that names its key, its variable, its values and its meaning:
//
//   Key& tdd = cell_key.section("tdd", cell.tdd, "The frame.");
//   tdd.value("config", cell.tdd.config, whole(0, 6), "The UL/DL configuration.");
//
// The call reads the file's value, if it has one, into the variable, whose own value is the default. It also
// leaves a Key in a tree, from which come the search for unknown keys, the errors of config/rules.h, the output
// of `ebb check --json`, the reference page and the JSON Schema. Variables must stay in place as long as the
// tree is used.

#include <memory>
#include <typeinfo>

#include "config/types.h"

namespace ebb::config {

class Key {
 public:
  /// The root of a file. `show_all` opens every optional section and gives every list an item, for the
  /// reference page.
  explicit Key(const Node& root, bool show_all = false);
  Key(const Key&) = delete;
  Key& operator=(const Key&) = delete;

  template <class T>
  Key& value(const char* name, T& variable, const Type<T>& type, const char* help) {
    return bind(name, variable, type, help).load();
  }
  /// Its default is `auto`: unless it is given, a rule works it out.
  template <class T>
  Key& automatic(const char* name, T& variable, const Type<T>& type, const char* help) {
    return bind(name, variable, type, help).load_unless_auto();
  }
  /// It has no default.
  template <class T>
  Key& required(const char* name, T& variable, const Type<T>& type, const char* help) {
    return bind(name, variable, type, help).load_required();
  }

  Key& section(const char* name, const char* help) { return add(name, help).open(Shape::section); }
  template <class T>
  Key& section(const char* name, const T& variable, const char* help) {
    return section(name, help).identify(variable);
  }
  /// A section that is off unless it is given. Returns null if it is off.
  template <class T>
  Key* optional_section(const char* name, std::optional<T>& variable, const char* help) {
    Key& key = add(name, help).identify(variable);
    if (!key.open_optional()) return nullptr;
    variable.emplace();
    return &key;
  }
  /// A list of sections, each declared by `declare(Key&, T&)`. The default is the items that it has already.
  template <class Items, class Declare>
  Key& list(const char* name, Items& items, size_t max_size, const char* help, Declare declare) {
    Key& key = add(name, help).identify(items);
    items.resize(key.open_list(items.size(), max_size));
    for (auto& item : items) declare(key.add_item().identify(item), item);
    return key;
  }

  /// The same, where a section that stands alone is a list of one.
  template <class T, class Declare>
  void section_or_list(const char* name, std::vector<T>& items, size_t max_size, const char* help,
                       Declare declare) {
    const Node* node = node_ != nullptr ? node_->find(name) : nullptr;
    if (node != nullptr && node->kind == Node::Kind::list) {
      list(name, items, max_size, help, declare);
    } else {
      items.resize(1);
      Key& key = section(name, items, help);
      key.max_items_ = max_size;
      declare(key, items.front());
    }
  }
  /// Either a value of `type` or a section. Returns null if it is a value.
  template <class T>
  Key* value_or_section(const char* name, T& variable, const Type<T>& type, const char* help) {
    Key& key = bind(name, variable, type, help);
    return key.open_if_section() ? &key : nullptr;
  }

  /// Leaves the key out of settings(), where it does not apply.
  void hide() { hidden_ = true; }
  /// Throws Error at the first key of the file that nothing has declared.
  void refuse_unknown_keys() const;
  /// The variables as they are now, in the file's own shape.
  Node settings() const;

  enum class Shape { value, section, list };
  Shape shape() const { return shape_; }
  const std::string& name() const { return name_; }
  const std::string& path() const { return path_; }
  const std::string& help() const { return help_; }
  const std::string& accepted() const { return accepted_; }
  const std::string& default_text() const { return default_; }
  /// The JSON Schema of what it takes other than a section or a list of them; empty if nothing.
  const std::string& schema() const { return schema_; }
  /// Of a list, or of a section that may be one; else 0.
  size_t max_items() const { return max_items_; }
  const std::vector<std::unique_ptr<Key>>& children() const { return children_; }
  /// The key at a dotted path from here, or this one if there is none.
  const Key& descendant(std::string_view path) const;
  /// What the file has for it; null if nothing, or `auto`.
  const Node* given() const { return node_; }
  /// Where it is given, or else the nearest section around it that is.
  const Place& place() const { return place_; }

  struct Identity {
    const void* address = nullptr;
    const std::type_info* type = nullptr;  ///< A struct and its first member share an address.
  };
  const Identity& identity() const { return identity_; }
  /// The values, as written, for which `holds` is true when the variable has them.
  std::vector<std::string> values_where(const std::function<bool()>& holds) const;

 private:
  Key() = default;

  template <class T>
  Key& identify(const T& variable) {
    identity_ = {&variable, &typeid(T)};
    return *this;
  }
  template <class T>
  Key& bind(const char* name, T& variable, const Type<T>& type, const char* help) {
    Key& key = add(name, help).identify(variable);
    key.accepted_ = type.accepted;
    key.schema_ = type.schema;
    key.values_ = type.values;
    if (type.is_secret) key.keep_secret();
    key.read_ = [&variable, read = type.read](const Node& node) { variable = read(node); };
    key.write_ = [&variable, write = type.write] { return write(variable); };
    return key;
  }

  Key& add(const std::string& name, const char* help, const Node* node);
  Key& add(const char* name, const char* help);
  Key& add_item();
  void keep_secret();
  Key& load();
  Key& load_unless_auto();
  Key& load_required();
  Key& open(Shape shape);
  bool open_optional();
  bool open_if_section();
  int open_list(size_t default_size, size_t max_size);
  [[noreturn]] void refuse_unknown(const Node& child, const Key& root) const;
  void refuse_unknown_keys(const Key& root) const;
  const Key* find_anywhere(const std::string& name) const;

  std::string name_;
  std::string path_;
  std::string help_;
  std::string accepted_;
  std::string default_;
  std::string schema_;
  size_t max_items_ = 0;
  Shape shape_ = Shape::value;
  const Node* node_ = nullptr;
  Place place_;
  bool show_all_ = false;
  bool hidden_ = false;
  bool missing_ = false;
  Identity identity_;
  std::function<void(const Node&)> read_;
  std::function<Node()> write_;
  std::function<std::vector<std::string>()> values_;
  std::vector<std::unique_ptr<Key>> children_;
};

}  // namespace ebb::config
