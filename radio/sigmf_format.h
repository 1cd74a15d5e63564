#pragma once

// What the SigMF reader and writer share.

#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>

#include "radio/sigmf.h"

namespace ebb::radio {

enum class Datatype { cf32_le, ci16_le };

struct Metadata {
  RecordingInfo info{};
  Datatype datatype = Datatype::cf32_le;
  /// How far the captures and annotations say that the samples reach.
  int64_t described_samples = 0;
};

std::string meta_path(const std::string& name);
std::string data_path(const std::string& name);

Metadata read_metadata(const std::string& name);
void write_metadata(const std::string& name, const RecordingInfo& info);

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

/// `mode` is fopen's.
File open_stream(const std::string& path, const char* mode);
/// For reading.
File open_regular(const std::string& path);
int64_t size_of(const File& file);
/// Throws Error with errno's text.
[[noreturn]] void fail_io(const std::string& path);
/// Throws std::invalid_argument.
[[noreturn]] void reject(const std::string& path, const std::string& why);

}  // namespace ebb::radio
