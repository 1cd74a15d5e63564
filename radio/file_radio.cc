#include <algorithm>

#include "radio/drivers.h"
#include "radio/sigmf.h"
#include "radio/sigmf_format.h"
#include "radio/tape.h"

namespace ebb::radio {
namespace {

class FileRadio final : public Radio {
 public:
  FileRadio(const FileSettings& settings, const Station& station)
      : loop_(settings.loop), position_(station.ue ? 0 : -uplink_lead(station.cell)) {
    const double rate = station.cell.sample_rate();
    if (!settings.rx.empty()) {
      reader_.emplace(settings.rx, rate);
      if (!settings.tx.empty() && same_recording(settings.rx, settings.tx)) {
        reject(meta_path(settings.tx), "radio.file.tx would overwrite radio.file.rx");
      }
    }
    if (!settings.tx.empty()) {
      tape_.emplace(settings.tx, RecordingInfo{.sample_rate = rate, .channels = station.tx_channels()},
                    Backlog::wait);
    }
  }

  int64_t start() override { return position_; }

  Reception receive(int64_t time, Buffers channels) override {
    if (time < position_) return {count(Fault::overflow), position_};
    const int size = length(channels[0]);
    if (!reader_) {
      silence(channels);
      position_ = time + size;
      return {Fault::none, position_};
    }
    // A recording of one channel serves both antennas.
    const Buffers recorded = channels.first(std::min(length(channels), reader_->info().channels));
    try {
      if (!play(time, nullptr) || !play(time + size, &recorded)) return {Fault::ended, position_};
    } catch (const Error& error) {
      failure_ = error.what();
      return {Fault::lost, position_};
    }
    if (recorded.size() < channels.size()) copy(read_only(recorded), channels.subspan(1));
    return {Fault::none, position_};
  }

  Fault transmit(int64_t time, ConstBuffers channels, Burst /*burst*/) override {
    if (tape_) tape_->write(time, channels);
    return Fault::none;
  }

  void stop() override {
    if (tape_) tape_->close();
  }

  std::string failure() const override { return failure_; }

 private:
  /// Reads up to `end`, which is the end of `out`; with no `out` it drops the samples. False if they run out.
  bool play(int64_t end, const Buffers* out) {
    while (position_ < end) {
      const int64_t left = end - position_;
      const int got =
          reader_->read(out != nullptr ? slice(*out, length((*out)[0]) - left, left)
                                       : dropped_.spans(0, std::min<int64_t>(left, dropped_.capacity())));
      position_ += got;
      if (got > 0) continue;
      if (!loop_ || reader_->length() == 0) return false;
      reader_->rewind();
    }
    return true;
  }

  bool loop_;
  int64_t position_;
  std::optional<SigmfReader> reader_;
  std::optional<Tape> tape_;
  Storage dropped_{1, 4096};
  std::string failure_;
};

}  // namespace

Radios open_file(const FileSettings& settings, const Stations& stations) {
  Radios radios;
  for (const Station& station : stations) {
    const FileSettings own{carrier_recording(settings.rx, station.carrier),
                           carrier_recording(settings.tx, station.carrier), settings.loop};
    radios.push_back(std::make_unique<FileRadio>(own, station));
  }
  return radios;
}

}  // namespace ebb::radio
