#include "radio/channel.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <vector>

#include "radio/fading.h"
#include "radio/kernels.h"

namespace ebb::radio {

Noise::Noise(float power, uint64_t seed) : amplitude_(std::sqrt(power)), seed_(seed) {}

void Noise::fill(int64_t time, Buffers out, float rise) const {
  // The kernel's counter has 32 bits, so each stretch of this many samples has a key of its own.
  constexpr int64_t kStretch = 1 << 20;
  for (int channel = 0; channel < length(out); ++channel) {
    for (int64_t done = 0; done < length(out[channel]);) {
      const int64_t stretch = floor_divide(time + done, kStretch);
      const int64_t offset = time + done - stretch * kStretch;
      const int64_t count = std::min(kStretch - offset, length(out[channel]) - done);
      gaussian(derive_seed(derive_seed(seed_, channel), stretch), static_cast<uint32_t>(offset),
               amplitude_ * std::sqrt(rise), out[channel].subspan(done, count));
      done += count;
    }
  }
}

float noise_power(float snr_db) { return std::pow(10.F, -snr_db / 10); }

class Channel::Filter {
 public:
  Filter(const ChannelSettings& settings, const Link& link, uint64_t seed)
      : fading_(settings, link, seed),
        delay_(static_cast<int>(std::lround(settings.delay_us * 1e-6 * link.sample_rate))),
        step_(static_cast<Phase>(std::llround(settings.frequency_offset_hz * 0x1p32 / link.sample_rate))) {
    for (auto& stage : stages_) stage.resize(kChunk + spread());
  }

  int delay() const { return delay_; }
  int spread() const { return fading_.lags().back(); }

  void add(int64_t in_time, ConstBuffers in, int64_t out_time, Buffers out) {
    const int64_t arrival = in_time + delay_;
    const int64_t end = std::min(out_time + length(out[0]), arrival + length(in[0]) + spread());
    for (int64_t time = std::max(out_time, arrival); time < end;) {
      const int64_t chunk_end = std::min(end, (floor_divide(time, kChunk) + 1) * kChunk);
      std::array<const Sample*, kMaxChannels> sources{};
      for (int tx = 0; tx < length(in); ++tx) sources[tx] = source(in[tx], arrival, time, chunk_end, tx);
      while (time < chunk_end) {
        const int64_t block = floor_divide(time, fading_.block_length());
        const int64_t count = std::min(chunk_end, (block + 1) * fading_.block_length()) - time;
        fading_.seek(block);
        for (int tx = 0; tx < length(in); ++tx) {
          for (int rx = 0; rx < length(out); ++rx) {
            add_filtered(sources[tx], fading_.lags(), fading_.taps(rx, tx),
                         out[rx].subspan(time - out_time, count));
          }
          sources[tx] += count;
        }
        time += count;
      }
    }
  }

 private:
  static constexpr int kChunk = 1024;  // Input and output stay in the first-level cache.

  /// The input, shifted in frequency, that arrives first at `from`. It can be read from spread() before that
  /// until `to`, with zeros beyond its ends.
  const Sample* source(std::span<const Sample> in, int64_t arrival, int64_t from, int64_t to, int tx) {
    const int64_t first = from - spread() - arrival;
    const int64_t last = to - arrival;
    if (step_ == 0 && first >= 0 && last <= length(in)) return &in[from - arrival];
    const int64_t begin = std::max<int64_t>(first, 0);
    const int64_t end = std::min<int64_t>(last, length(in));
    Sample* stage = stages_[tx].data();
    const std::span<Sample> inside(stage + (begin - first), end - begin);
    std::fill(stage, inside.data(), Sample{});
    if (step_ == 0) {
      std::copy_n(in.data() + begin, inside.size(), inside.data());
    } else {
      rotate(in.data() + begin, static_cast<Phase>(arrival + begin) * step_, step_, inside);
    }
    std::fill(stage + (end - first), stage + (last - first), Sample{});
    return stage + spread();
  }

  Fading fading_;
  int delay_;
  Phase step_;
  std::array<std::vector<Sample>, kMaxChannels> stages_;
};

Channel::Channel(const ChannelSettings& settings, const Link& link, uint64_t seed)
    : filter_(std::make_unique<Filter>(settings, link, seed)) {
  assert(link.tx_antennas <= kMaxChannels && link.rx_antennas <= kMaxChannels);
}
Channel::Channel(Channel&&) noexcept = default;
Channel& Channel::operator=(Channel&&) noexcept = default;
Channel::~Channel() = default;

void Channel::add(int64_t in_time, ConstBuffers in, int64_t out_time, Buffers out) {
  filter_->add(in_time, in, out_time, out);
}
int Channel::delay() const { return filter_->delay(); }
int Channel::spread() const { return filter_->spread(); }

}  // namespace ebb::radio
