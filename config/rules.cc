#include "config/rules.h"

namespace ebb::config {
namespace {

bool is_next(const std::string& before, const std::string& value) {
  return before.find_first_not_of("0123456789") == std::string::npos &&
         std::to_string(std::stoi(before) + 1) == value;
}

// "0 to 9, 12 or 15"
std::string as_ranges(const std::vector<std::string>& values) {
  std::vector<std::string> ranges;
  for (size_t first = 0; first < values.size();) {
    size_t last = first;
    while (last + 1 < values.size() && is_next(values[last], values[last + 1])) ++last;
    if (last < first + 2) last = first;
    ranges.push_back(last == first ? values[first] : values[first] + " to " + values[last]);
    first = last + 1;
  }
  return alternatives(ranges);
}

}  // namespace

Rules::Rules(Key& root) { index(root); }

void Rules::index(Key& key) {
  if (key.identity().address != nullptr) keys_.emplace(key.identity().address, &key);
  for (const auto& child : key.children()) index(*child);
}

Key& Rules::find(const Key::Identity& identity) const {
  for (auto [entry, end] = keys_.equal_range(identity.address); entry != end; ++entry) {
    if (*entry->second->identity().type == *identity.type) return *entry->second;
  }
  throw std::logic_error("a rule names a variable that no key is declared for");
}

void Rules::refuse_value(const Key& key, const std::function<bool()>& holds, std::string_view why) {
  const std::string value = key.settings().brief() + (key.given() == nullptr ? ", the default," : "");
  const std::vector<std::string> good = key.values_where(holds);
  throw Error(key.place(), key.path(), fmt::format("{} {}", value, why),
              good.empty() ? "no value, while the other settings stay as they are" : as_ranges(good));
}

}  // namespace ebb::config
