#pragma once

#include <map>

#include "config/key.h"

namespace ebb::config {

/// Serves the code that works out `auto` values and checks combinations, once every key has been read. That
/// code names a setting by its variable, and so never spells a key again.
class Rules {
 public:
  explicit Rules(Key& root);

  template <class T>
  Key& key(const T& variable) const {
    return find({&variable, &typeid(T)});
  }
  /// Whether the file or `--set` gave it, as something other than `auto`.
  template <class T>
  bool is_given(const T& variable) const {
    return key(variable).given() != nullptr;
  }
  /// Gives an automatic key its value, unless it has been given one.
  template <class T>
  void fill(T& variable, const std::type_identity_t<T>& value) const {
    if (!is_given(variable)) variable = value;
  }

  template <class T>
  [[noreturn]] void refuse(const T& variable, std::string_view why, std::string_view accepted) const {
    throw Error(key(variable).place(), key(variable).path(), why, accepted);
  }
  /// Refuses the variable's value, which `why` goes on from, unless `holds` is true. What would be accepted is
  /// found by trying the key's other values.
  template <class T>
  void require(T& variable, const std::function<bool()>& holds, std::string_view why) const {
    if (!holds()) refuse_value(key(variable), holds, why);
  }
  /// For what works, and yet is unlikely to be meant.
  template <class T>
  void warn(const T& variable, std::string_view why) {
    warnings_.emplace_back(Error(key(variable).place(), key(variable).path(), why).what());
  }

  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  void index(Key& key);
  Key& find(const Key::Identity& identity) const;
  [[noreturn]] static void refuse_value(const Key& key, const std::function<bool()>& holds,
                                        std::string_view why);

  std::multimap<const void*, Key*> keys_;
  std::vector<std::string> warnings_;
};

}  // namespace ebb::config
