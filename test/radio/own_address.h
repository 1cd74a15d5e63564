#pragma once

#include <unistd.h>

#include <string>

namespace ebb::test {

/// An address of the loopback interface that only this process and its children use, so that tests that run at
/// once never meet on a port.
inline std::string own_address() {
  const int pid = getpid();
  return "127." + std::to_string(64 + (pid >> 16)) + "." + std::to_string(pid >> 8 & 255) + "." +
         std::to_string(pid & 255);
}

}  // namespace ebb::test
