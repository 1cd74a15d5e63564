#include "tools/file_guard.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstring>
#include <numeric>
#include <stdexcept>

#include "radio/sigmf.h"
#include "radio/sigmf_format.h"

namespace ebb::tools {
namespace {

/// With its last slash, or empty.
std::string folder_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

/// Writing to a link that leads nowhere makes the file that it names.
std::string past_links(const std::string& path) {
  std::string target(PATH_MAX, '\0');
  const ssize_t size = readlink(path.c_str(), target.data(), target.size());
  if (size <= 0) return path;
  target.resize(size);
  return past_links(target.starts_with('/') ? target : folder_of(path) + target);
}

std::vector<std::string> files_of(const std::string& recording, int carrier) {
  if (recording.empty()) return {};
  const std::string name = radio::carrier_recording(recording, carrier);
  return {radio::meta_path(name), radio::data_path(name)};
}

}  // namespace

FileGuard::FileGuard(const std::string& cell_file) {
  add_input(cell_file);
  if (struct stat status{}; fstat(STDOUT_FILENO, &status) == 0 && S_ISREG(status.st_mode))
    claim({status.st_dev, status.st_ino}, "standard output", "standard output");
}

void FileGuard::add_radio(const radio::Settings& settings, std::span<const int> carriers) {
  if (settings.driver != radio::Driver::file) return;
  for (const int carrier : carriers) {
    for (const std::string& path : files_of(settings.file.rx, carrier)) add_input(path);
  }
  for (const int carrier : carriers) {
    for (const std::string& path : files_of(settings.file.tx, carrier)) add_output("radio.file.tx", path);
  }
}

void FileGuard::add_radio(const radio::Settings& settings, size_t carriers) {
  std::vector<int> all(carriers);
  std::iota(all.begin(), all.end(), 0);
  add_radio(settings, all);
}

void FileGuard::add_record(const std::string& name, size_t carriers) {
  for (int carrier = 0; !name.empty() && carrier < static_cast<int>(carriers); ++carrier) {
    for (const char* link : {"-dl", "-ul"}) {
      for (const std::string& path : files_of(name + link, carrier)) add_output("--record", path);
    }
  }
}

// One that is missing is for its reader to report.
void FileGuard::add_input(const std::string& path) {
  if (struct stat status{}; stat(path.c_str(), &status) == 0)
    claims_.push_back({{status.st_dev, status.st_ino}, path + ", which this run reads"});
}

void FileGuard::add_output(const std::string& option, const std::string& path) {
  if (path.empty()) return;
  const std::string writer = option + ' ' + path;
  const auto require = [&](bool holds, int error) {
    if (!holds)
      throw std::invalid_argument(fmt::format("{} cannot be written: {}", writer, std::strerror(error)));
  };
  const auto succeed = [&](int result) { require(result == 0, errno); };
  const std::string description = "the output of " + writer;
  struct stat status {};
  if (stat(path.c_str(), &status) == 0) {
    require(!S_ISDIR(status.st_mode), EISDIR);
    // Any number may write to a pipe or a device.
    if (S_ISREG(status.st_mode)) claim({status.st_dev, status.st_ino}, writer, description);
    return succeed(access(path.c_str(), W_OK));
  }
  require(errno == ENOENT, errno);
  const std::string target = past_links(path);
  const std::string folder = folder_of(target);
  succeed(stat((folder + '.').c_str(), &status));
  succeed(access((folder + '.').c_str(), W_OK));
  claim({status.st_dev, status.st_ino, target.substr(folder.size())}, writer, description);
}

void FileGuard::claim(const Identity& identity, const std::string& writer, const std::string& description) {
  for (const Claim& earlier : claims_) {
    if (earlier.identity == identity)
      throw std::invalid_argument(fmt::format("{} would overwrite {}", writer, earlier.description));
  }
  claims_.push_back({identity, description});
}

}  // namespace ebb::tools
