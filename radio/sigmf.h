#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "radio/samples.h"

// A recording is NAME.sigmf-meta and NAME.sigmf-data; `name` may be given with either ending or with none.
// Everything here does I/O, and names the file and the cause when it throws: std::invalid_argument for a
// recording that cannot be read or made, and Error for a disk that fails later.

namespace ebb::radio {

struct RecordingInfo {
  double sample_rate = 0;
  int channels = 1;
  std::optional<double> frequency_hz{};
  std::string description{};
};

/// Reads cf32_le or ci16_le, with the channels interleaved.
class SigmfReader {
 public:
  /// With a `sample_rate` other than the recording's, it resamples, and sample 0 keeps its time.
  explicit SigmfReader(const std::string& name, std::optional<double> sample_rate = {});
  ~SigmfReader();

  /// Its rate is the one that read() delivers.
  const RecordingInfo& info() const;
  /// Samples a channel, at that rate.
  int64_t length() const;
  /// Fills the first channels of the recording into `out`. Returns how many samples each got, which is fewer
  /// than fit only at the end.
  int read(Buffers out);
  void rewind();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

struct Recording {
  RecordingInfo info{};
  std::vector<std::vector<Sample>> channels{};
};

/// All of a recording at once.
Recording read_recording(const std::string& name, std::optional<double> sample_rate = {});

/// `name` for the primary carrier, and NAME-1, NAME-2 and so on for the others. No name stays none.
std::string carrier_recording(const std::string& name, int carrier);

/// Whether both names lead to one recording that exists.
bool same_recording(const std::string& name, const std::string& other);

/// Writes cf32_le. The metadata is written first, so the recording is valid however the program ends.
class SigmfWriter {
 public:
  SigmfWriter(const std::string& name, const RecordingInfo& info);
  ~SigmfWriter();

  void write(ConstBuffers channels);
  void write_silence(int64_t samples);
  /// Reports what the destructor cannot, such as a full disk.
  void close();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ebb::radio
