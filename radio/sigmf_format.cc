#include "radio/sigmf_format.h"

#include <sys/stat.h>

#include <bit>
#include <cerrno>
#include <nlohmann/json.hpp>
#include <system_error>

namespace ebb::radio {
namespace {

static_assert(std::endian::native == std::endian::little, "samples are read and written as they are in memory");

using Json = nlohmann::json;

constexpr int kMostChannels = 64;
constexpr int64_t kMostMetadataBytes = 16 << 20;
constexpr size_t kQuotedBytes = 60;

std::string stem(const std::string& name) {
  const bool has_ending = name.ends_with(".sigmf-meta") || name.ends_with(".sigmf-data");
  return has_ending ? name.substr(0, name.rfind('.')) : name;
}

/// Null if it is missing, or `object` is no object.
const Json& member(const Json& object, const char* key) {
  static const Json kNull;
  const auto found = object.find(key);
  return found == object.end() ? kNull : *found;
}

std::string describe(const Json& value) {
  if (value.is_structured()) return value.is_array() ? "a list" : "an object";
  return value.is_null() ? "missing" : value.dump(-1, ' ', true).substr(0, kQuotedBytes);
}

Json parse_metadata(const std::string& path) {
  const File file = open_regular(path);
  if (size_of(file) == 0) reject(path, "it is empty");
  if (size_of(file) > kMostMetadataBytes) {
    reject(path, "it has more than " + std::to_string(kMostMetadataBytes) + " bytes; are these the samples?");
  }
  try {
    return Json::parse(file.get());
  } catch (const Json::exception& error) {
    const std::string what = error.what();
    reject(path, "not valid JSON:" + what.substr(what.find(']') + 1, 3 * kQuotedBytes));
  }
}

int64_t count_or_zero(const Json& value) {
  return value.is_number_unsigned() ? static_cast<int64_t>(std::min(value.get<uint64_t>(), uint64_t{1} << 60))
                                    : 0;
}

}  // namespace

std::string meta_path(const std::string& name) { return stem(name) + ".sigmf-meta"; }
std::string data_path(const std::string& name) { return stem(name) + ".sigmf-data"; }

std::string carrier_recording(const std::string& name, int carrier) {
  return carrier == 0 || name.empty() ? name : stem(name) + "-" + std::to_string(carrier);
}

void reject(const std::string& path, const std::string& why) { throw std::invalid_argument(path + ": " + why); }
void fail_io(const std::string& path) { throw Error(path + ": " + std::generic_category().message(errno)); }

File open_stream(const std::string& path, const char* mode) {
  File file(std::fopen(path.c_str(), mode));
  if (!file) reject(path, std::generic_category().message(errno));
  return file;
}

// Opening a pipe would wait for its writer.
File open_regular(const std::string& path) {
  if (struct stat status{}; stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode))
    reject(path, "not a regular file");
  return open_stream(path, "rb");
}

int64_t size_of(const File& file) {
  struct stat status {};
  return fstat(fileno(file.get()), &status) == 0 ? status.st_size : 0;
}

Metadata read_metadata(const std::string& name) {
  const std::string path = meta_path(name);
  const Json root = parse_metadata(path);
  const Json& global = member(root, "global");
  if (!global.is_object()) reject(path, "not SigMF metadata: there is no \"global\" object");

  Metadata metadata;
  const Json& datatype = member(global, "core:datatype");
  if (datatype != "cf32_le" && datatype != "ci16_le") {
    reject(path, "core:datatype is " + describe(datatype) + "; it must be \"cf32_le\" or \"ci16_le\"");
  }
  metadata.datatype = datatype == "cf32_le" ? Datatype::cf32_le : Datatype::ci16_le;

  const Json& rate = member(global, "core:sample_rate");
  if (!rate.is_number() || rate < 1 || rate > 2e9) {
    reject(path, "core:sample_rate is " + describe(rate) + "; it must be a number of hertz from 1 to 2e9");
  }
  metadata.info.sample_rate = rate.get<double>();

  if (const Json& channels = member(global, "core:num_channels"); !channels.is_null()) {
    if (!channels.is_number_integer() || channels < 1 || channels > kMostChannels) {
      reject(path, "core:num_channels is " + describe(channels) + "; it must be a whole number from 1 to " +
                       std::to_string(kMostChannels));
    }
    metadata.info.channels = channels.get<int>();
  }
  if (const Json& text = member(global, "core:description"); text.is_string()) metadata.info.description = text;

  int64_t other_bytes = count_or_zero(member(global, "core:trailing_bytes"));
  const int64_t first_sample = count_or_zero(member(global, "core:offset"));
  for (const char* list : {"captures", "annotations"}) {
    for (const Json& segment : member(root, list)) {
      const int64_t end = count_or_zero(member(segment, "core:sample_start")) +
                          count_or_zero(member(segment, "core:sample_count"));
      metadata.described_samples = std::max(metadata.described_samples, end - first_sample);
      other_bytes |= count_or_zero(member(segment, "core:header_bytes"));
      const Json& frequency = member(segment, "core:frequency");
      if (frequency.is_number() && !metadata.info.frequency_hz) {
        metadata.info.frequency_hz = frequency.get<double>();
      }
    }
  }
  if (other_bytes != 0) reject(path, "the data file has header or trailing bytes; it must hold samples alone");
  return metadata;
}

void write_metadata(const std::string& name, const RecordingInfo& info) {
  Json root;
  Json& global = root["global"];
  global["core:version"] = "1.0.0";
  global["core:datatype"] = "cf32_le";
  global["core:sample_rate"] = info.sample_rate;
  global["core:num_channels"] = info.channels;
  global["core:recorder"] = "ebb";
  global["core:description"] = info.description;
  Json& capture = root["captures"][0];
  capture["core:sample_start"] = 0;
  if (info.frequency_hz) capture["core:frequency"] = *info.frequency_hz;
  root["annotations"] = Json::array();

  const std::string path = meta_path(name);
  const File file = open_stream(path, "wb");
  if (std::fputs((root.dump(2) + "\n").c_str(), file.get()) < 0 || std::fflush(file.get()) != 0) fail_io(path);
}

}  // namespace ebb::radio
