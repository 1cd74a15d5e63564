#pragma once

#include <gmock/gmock.h>

#include <sstream>

#include "hex.h"
#include "tshark.h"
#include "upper/rrc/mapping.h"
#include "upper/rrc/system_information.h"

namespace ebb::rrc {

using Bytes = std::vector<uint8_t>;

template <class Message>
Bytes written(int (*write)(Message, std::span<uint8_t>), const std::type_identity_t<Message>& message) {
  Bytes bytes(8188, 0xEE);
  bytes.resize(write(message, bytes));
  return bytes;
}

/// `expected` is like "pci=1,2 band=38 gone=": every value of each lte-rrc field named, in order. An enumerated
/// one goes by its name in the standard.
inline void expect_fields(const test::Dissection& packet, const std::string& expected) {
  EXPECT_EQ(packet.faults(), "");
  std::istringstream words(expected);
  for (std::string word; words >> word;) {
    const std::string name = word.substr(0, word.find('='));
    std::string found;
    for (const test::Dissection::Field& field : packet.fields) {
      if (field.name != "lte-rrc." + name) continue;
      const size_t colon = field.text.rfind(": ");
      const bool is_named = field.text.ends_with(" (" + field.value + ")");
      found += found.empty() ? "" : ",";
      found += name.ends_with("_element") ? "yes"
               : is_named                 ? field.text.substr(colon + 2, field.text.rfind(" (") - colon - 2)
                                          : field.value;
    }
    EXPECT_EQ(found, word.substr(name.size() + 1)) << name;
  }
}

}  // namespace ebb::rrc
