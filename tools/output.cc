#include "tools/output.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

namespace ebb::tools {

void print_text(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void print_json(const Json& value) { print_text(value.indented() + '\n'); }
void print_json_line(const Json& value) { print_text(value.text() + '\n'); }

void inform(std::string_view message) {
  // On a terminal, a line of progress may be in the way.
  std::fprintf(stderr, "%sebb: %.*s\n", isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "",
               static_cast<int>(message.size()), message.data());
}

void warn(std::string_view message) {
  std::fprintf(stderr, "ebb: warning: %.*s\n", static_cast<int>(message.size()), message.data());
}

}  // namespace ebb::tools
