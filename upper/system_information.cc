#include "upper/system_information.h"

#include <stdexcept>
#include <string>

#include "upper/rrc/system_information.h"

namespace ebb::upper {

SystemInformation system_information_of(const lte::Cell& cell, const rrc::Broadcast& broadcast) {
  SystemInformation messages;
  for (int index = 0; index <= cell.si.messages; ++index) {
    std::vector<uint8_t>& message = messages.emplace_back(rrc::kMaxSiBytes);
    const std::optional<int> size = rrc::write_system_information(cell, broadcast, index, message);
    if (!size) {
      throw std::invalid_argument(std::string("a setting of the first cell has no encoding in ") +
                                  (index == 0 ? "SIB1" : "SIB2") + " (TS 36.331 §6.3.1)");
    }
    message.resize(*size);
  }
  return messages;
}

}  // namespace ebb::upper
