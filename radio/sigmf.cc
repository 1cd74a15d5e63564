#include "radio/sigmf.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <cstring>

#include "radio/resampler.h"
#include "radio/sigmf_format.h"
#include "radio/support.h"

namespace ebb::radio {
namespace {

constexpr int kBlock = 4096;       // Samples of each channel in one read or write.
constexpr int kWidestRatio = 256;  // Of rates.

/// Judges the start of the data by how its words read as floats: a signal's are of a moderate size, while pairs
/// of 16-bit integers make mostly huge ones, tiny ones and NaNs.
std::optional<Datatype> evident_datatype(std::span<const uint32_t> words) {
  int nonzero = 0;
  int absurd = 0;
  int moderate = 0;
  std::bitset<256> low_bytes;  // Few levels, as of plain QPSK, can look moderate by chance.
  for (const uint32_t word : words) {
    // Zero, and the infinity and the NaN that arithmetic makes, say nothing.
    if (word << 1 == 0 || (word & 0x7FBF'FFFF) == 0x7F80'0000) continue;
    const int exponent = static_cast<int>(word >> 23 & 0xFF) - 127;
    ++nonzero;
    absurd += exponent < -100 || exponent > 40;
    moderate += exponent > -40 && exponent < 20;
    low_bytes.set(word & 0xFF);
  }
  if (nonzero < 256) return {};
  if (absurd > nonzero / 4) return Datatype::ci16_le;
  if (moderate == nonzero && low_bytes.count() > 64) return Datatype::cf32_le;
  return {};
}

}  // namespace

struct SigmfReader::State {
  explicit State(const std::string& name)
      : metadata(read_metadata(name)), path(data_path(name)), file(open_regular(path)) {
    const bool floats = metadata.datatype == Datatype::cf32_le;
    const char* label = floats ? "cf32_le" : "ci16_le";
    const int channels = metadata.info.channels;
    frame_words = channels * (floats ? 2 : 1);
    const int64_t bytes = size_of(file);
    if (bytes == 0) reject(path, "holds no samples");
    if (bytes % (4 * frame_words) != 0) {
      reject(path,
             fmt::format("truncated or mislabelled: {} bytes are no whole number of {} samples on {} channel{}",
                         bytes, label, channels, channels == 1 ? "" : "s"));
    }
    stored = bytes / (4 * frame_words);
    if (stored < metadata.described_samples) {
      reject(path, fmt::format("truncated: it holds {} samples, and the metadata describes {}", stored,
                               metadata.described_samples));
    }
    words.resize(kBlock * frame_words);
    const auto evident = evident_datatype(std::span(words).first(read_words() * frame_words));
    if (evident && *evident != metadata.datatype) {
      reject(path, fmt::format("mislabelled: the metadata says {}, but the samples look like {}", label,
                               floats ? "ci16_le" : "cf32_le"));
    }
  }

  /// Returns how many samples of each channel it read.
  int read_words() {
    const auto count = static_cast<int>(std::min<int64_t>(kBlock, stored - consumed));
    if (std::fread(words.data(), 4 * frame_words, count, file.get()) != static_cast<size_t>(count)) {
      if (std::feof(file.get())) throw Error(path + ": it was cut short while being read");
      fail_io(path);
    }
    consumed += count;
    return count;
  }

  void unpack(int channel, int count, Sample* out) const {
    for (int i = 0; i < count; ++i) {
      if (metadata.datatype == Datatype::cf32_le) {
        float parts[2];
        std::memcpy(parts, &words[i * frame_words + 2 * channel], sizeof parts);
        out[i] = {parts[0], parts[1]};
      } else {
        int16_t parts[2];
        std::memcpy(parts, &words[i * frame_words + channel], sizeof parts);
        out[i] = Sample(parts[0], parts[1]) / 32768.F;
      }
    }
  }

  /// Past the end it reads silence, which brings the last samples out of the resamplers.
  void refill() {
    const int count = read_words();
    for (int channel = 0; channel < metadata.info.channels; ++channel) {
      unpack(channel, count, resamplers.empty() ? ready[channel].data() : raw.data());
      if (resamplers.empty()) {
        ready_end = count;
      } else {
        std::fill(raw.begin() + count, raw.end(), Sample{});
        ready_end = resamplers[channel].process(raw, ready[channel].data());
      }
    }
    ready_begin = 0;
  }

  Metadata metadata;
  std::string path;
  File file;
  int frame_words = 0;   // 32-bit words in one sample of every channel.
  int64_t stored = 0;    // Samples in the file,
  int64_t consumed = 0;  // and those read from it.
  int64_t total = 0;     // The same two at the wanted rate.
  int64_t delivered = 0;
  std::vector<uint32_t> words;
  std::vector<Sample> raw;
  std::vector<Resampler> resamplers;
  std::vector<std::vector<Sample>> ready;
  int ready_begin = 0;
  int ready_end = 0;
};

SigmfReader::SigmfReader(const std::string& name, std::optional<double> sample_rate)
    : state_(std::make_unique<State>(name)) {
  State& state = *state_;
  RecordingInfo& info = state.metadata.info;
  const int64_t from = std::llround(info.sample_rate);
  const int64_t to = std::llround(sample_rate.value_or(info.sample_rate));
  if (from > kWidestRatio * to || to > kWidestRatio * from) {
    reject(meta_path(name), fmt::format("core:sample_rate is {} Hz, too far from the {} Hz needed", from, to));
  }
  if (from != to) {
    for (int i = 0; i < info.channels; ++i) state.resamplers.emplace_back(from, to);
    state.raw.resize(kBlock);
    info.sample_rate = static_cast<double>(to);
  }
  state.total = rescale(state.stored, to, from);
  state.ready.assign(info.channels,
                     std::vector<Sample>(from == to ? kBlock : state.resamplers[0].max_output(kBlock)));
  rewind();
}

SigmfReader::~SigmfReader() = default;

const RecordingInfo& SigmfReader::info() const { return state_->metadata.info; }
int64_t SigmfReader::length() const { return state_->total; }

int SigmfReader::read(Buffers out) {
  State& state = *state_;
  if (radio::length(out) > info().channels) {
    reject(state.path, fmt::format("{} channels are needed, and it has {}", out.size(), info().channels));
  }
  const auto wanted = static_cast<int>(std::min(std::ssize(out[0]), state.total - state.delivered));
  for (int done = 0; done < wanted;) {
    if (state.ready_begin == state.ready_end) state.refill();
    const int count = std::min(wanted - done, state.ready_end - state.ready_begin);
    for (size_t i = 0; i < out.size(); ++i) {
      std::copy_n(state.ready[i].data() + state.ready_begin, count, out[i].data() + done);
    }
    state.ready_begin += count;
    done += count;
  }
  state.delivered += wanted;
  return wanted;
}

void SigmfReader::rewind() {
  State& state = *state_;
  std::rewind(state.file.get());
  for (Resampler& resampler : state.resamplers) resampler.restart(0);
  state.consumed = state.delivered = state.ready_begin = state.ready_end = 0;
}

Recording read_recording(const std::string& name, std::optional<double> sample_rate) {
  SigmfReader reader(name, sample_rate);
  const double bytes = static_cast<double>(reader.length()) * reader.info().channels * sizeof(Sample);
  if (const std::string lack = lack_of_memory(bytes); !lack.empty())
    reject(data_path(name), fmt::format("it is read whole, which {}; cut a piece out of it", lack));
  Recording recording{.info = reader.info()};
  recording.channels.resize(recording.info.channels);
  for (auto& channel : recording.channels) channel.resize(reader.length());
  for (int64_t done = 0; done < reader.length();) {
    std::vector<std::span<Sample>> rest;
    for (auto& channel : recording.channels) {
      rest.emplace_back(channel.data() + done, std::min<int64_t>(reader.length() - done, 1 << 20));
    }
    done += reader.read(rest);
  }
  return recording;
}

bool same_recording(const std::string& name, const std::string& other) {
  struct stat first {};
  struct stat second {};
  return stat(data_path(name).c_str(), &first) == 0 && stat(data_path(other).c_str(), &second) == 0 &&
         first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

struct SigmfWriter::State {
  std::string path;
  File file;
  int channels;
  std::vector<Sample> interleaved;
};

SigmfWriter::SigmfWriter(const std::string& name, const RecordingInfo& info) {
  write_metadata(name, info);
  state_ = std::make_unique<State>(State{data_path(name), open_stream(data_path(name), "wb"), info.channels,
                                         std::vector<Sample>(kBlock * info.channels)});
}

SigmfWriter::~SigmfWriter() = default;

void SigmfWriter::write(ConstBuffers channels) {
  State& state = *state_;
  for (int done = 0; done < length(channels[0]); done += kBlock) {
    const int count = std::min(kBlock, length(channels[0]) - done);
    for (int channel = 0; channel < state.channels; ++channel) {
      for (int i = 0; i < count; ++i)
        state.interleaved[i * state.channels + channel] = channels[channel][done + i];
    }
    const size_t size = count * state.channels;
    if (std::fwrite(state.interleaved.data(), sizeof(Sample), size, state.file.get()) != size)
      fail_io(state.path);
  }
}

// All but the last sample is a hole in the file, which costs neither time nor space.
void SigmfWriter::write_silence(int64_t samples) {
  if (samples <= 0) return;
  std::FILE* file = state_->file.get();
  const Sample zero{};
  const auto skipped = static_cast<off_t>((samples * state_->channels - 1) * sizeof zero);
  if (fseeko(file, skipped, SEEK_CUR) != 0 || std::fwrite(&zero, sizeof zero, 1, file) != 1) {
    fail_io(state_->path);
  }
}

void SigmfWriter::close() {
  if (state_->file && std::fclose(state_->file.release()) != 0) fail_io(state_->path);
}

}  // namespace ebb::radio
