#pragma once

#include <atomic>
#include <exception>
#include <string>
#include <thread>
#include <vector>

#include "radio/buffers.h"
#include "radio/recorder.h"
#include "radio/sigmf.h"

namespace ebb::radio {

/// A recording that the TTI path can write to: samples wait in a bounded queue for a thread that does the I/O.
class Tape {
 public:
  Tape(const std::string& name, const RecordingInfo& info, Backlog backlog);
  ~Tape();

  /// Puts `channels` at sample `position` of the recording, with silence since the last. What falls before the
  /// end of the last is left out. One thread at a time.
  void write(int64_t position, ConstBuffers channels);
  /// Writes what waits and completes the file. Throws Error if any writing failed.
  void close();

  int64_t dropped_samples() const { return dropped_; }

 private:
  struct Block {
    int64_t position = 0;
    int count = 0;
    Storage samples;
  };

  void drain();
  void join();

  SigmfWriter writer_;
  Backlog backlog_;
  std::vector<Block> blocks_;
  int64_t end_ = 0;
  std::atomic<uint64_t> queued_{0};
  std::atomic<uint64_t> written_{0};
  std::atomic<int64_t> dropped_{0};
  std::atomic<bool> closing_{false};
  std::atomic<bool> failed_{false};
  std::exception_ptr error_;
  std::thread thread_;
};

}  // namespace ebb::radio
