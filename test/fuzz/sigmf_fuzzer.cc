// Any bytes as a recording: its metadata up to the first zero byte, and then its samples. It is refused, or
// gives as many samples as it says that it has, at its own rate and at a cell's.

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "fuzz/frame.h"
#include "radio/sigmf.h"
#include "radio/sigmf_format.h"

namespace ebb::fuzz {
namespace {

/// A recording in a folder of its own.
class Scratch {
 public:
  Scratch() { require(mkdtemp(folder_.data()) != nullptr, "a scratch folder can be made"); }
  ~Scratch() {
    for (const std::string& path : {radio::meta_path(name()), radio::data_path(name()), folder_})
      std::remove(path.c_str());
  }

  std::string name() const { return folder_ + "/iq"; }

 private:
  std::string folder_ = P_tmpdir "/ebb-fuzz-XXXXXX";
};

void save(const std::string& path, std::span<const uint8_t> bytes) {
  const radio::File file = radio::open_stream(path, "wb");
  require(bytes.empty() || std::fwrite(bytes.data(), bytes.size(), 1, file.get()) == 1,
          "a file can be written");
}

void play(const std::string& name, std::optional<double> sample_rate) {
  std::optional<radio::SigmfReader> reader;
  try {
    reader.emplace(name, sample_rate);
  } catch (const std::invalid_argument&) {
    return;
  }
  std::vector<radio::Sample> samples(1000);
  const std::span<radio::Sample> channel = samples;
  for (int round = 0; round < 2; ++round) {
    int64_t total = 0;
    for (int count = 0; (count = reader->read({&channel, 1})) > 0;) total += count;
    require(total == reader->length(), "a recording is as long as it says");
    reader->rewind();
  }
}

}  // namespace

void run(std::span<const uint8_t> bytes) {
  static const Scratch scratch;
  const auto end = std::find(bytes.begin(), bytes.end(), 0);
  save(radio::meta_path(scratch.name()), {bytes.begin(), end});
  save(radio::data_path(scratch.name()), {end + (end != bytes.end() ? 1 : 0), bytes.end()});
  play(scratch.name(), {});
  play(scratch.name(), 1.92e6);
}

std::vector<Bytes> seeds() {
  std::vector<Bytes> recordings;
  for (const std::string_view metadata : {
           R"({"global": {"core:datatype": "cf32_le", "core:sample_rate": 1920000, "core:description": "a"}})",
           R"({"global": {"core:datatype": "ci16_le", "core:sample_rate": 2.4e6, "core:num_channels": 2,
               "core:offset": 4, "core:trailing_bytes": 0},
               "captures": [{"core:sample_start": 4, "core:frequency": 2.6e9, "core:header_bytes": 0}],
               "annotations": [{"core:sample_start": 10, "core:sample_count": 20}]})",
       }) {
    Bytes& recording = recordings.emplace_back(metadata.begin(), metadata.end());
    recording.push_back(0);
    const Bytes sample = from_hex("0000803f 000000bf");
    for (int i = 0; i < 32; ++i) recording.insert(recording.end(), sample.begin(), sample.end());
  }
  return recordings;
}

}  // namespace ebb::fuzz
