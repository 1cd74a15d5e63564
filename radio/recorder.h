#pragma once

#include <memory>
#include <string>

#include "lte/cell.h"
#include "radio/radio.h"

namespace ebb::radio {

/// What a Recorder does when the disk falls behind.
enum class Backlog {
  wait,  ///< For a simulation.
  drop,  ///< In real time: the samples are recorded as silence, and counted.
};

/// The eNB's radio, with all that it sends and receives recorded in SigMF as NAME-dl and NAME-ul. Both start on
/// a frame boundary as the eNB's PHY sees it, and have zeros where there was silence. A thread of its own
/// writes the files, and stop() completes them.
class Recorder final : public Radio {
 public:
  /// A secondary carrier's names end in its number. Throws std::invalid_argument if the files cannot be made.
  Recorder(Radio& radio, const lte::Cell& cell, const std::string& name, Backlog backlog, int carrier = 0);
  ~Recorder() override;

  int64_t start() override;
  Reception receive(int64_t time, Buffers channels) override;
  Fault transmit(int64_t time, ConstBuffers channels, Burst burst) override;
  void stop() override;
  std::string failure() const override { return radio_.failure(); }
  Counters counters() const override { return radio_.counters(); }

  int64_t dropped_samples() const;

 private:
  struct Tapes;
  Radio& radio_;
  std::unique_ptr<Tapes> tapes_;
};

}  // namespace ebb::radio
