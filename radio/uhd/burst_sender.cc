#include "radio/uhd/burst_sender.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "radio/kernels.h"

namespace ebb::radio {
namespace {

constexpr int64_t kLongAgo = std::numeric_limits<int64_t>::min() / 2;
// The device needs a moment between bursts, or it finds the second one late. It is taken from the cyclic
// prefix.
constexpr double kTurnaroundUs = 1;

int samples_in(double microseconds, const lte::Cell& cell) {
  return static_cast<int>(std::ceil(microseconds * cell.sample_rate() / 1e6));
}

/// With every element at power 1, a sample's mean power is the share of the FFT that is used.
float gain_for(float backoff_db, const lte::Cell& cell) {
  return static_cast<float>(std::pow(10, -backoff_db / 20) *
                            std::sqrt(1. * cell.fft_size() / cell.subcarriers()));
}

}  // namespace

BurstSender::BurstSender(Usrp& usrp, const Settings& settings, const Station& station)
    : usrp_(usrp),
      continuous_(settings.continuous),
      subframe_(station.cell.samples_per_subframe()),
      lead_in_(samples_in(settings.lead_in_us, station.cell)),
      turnaround_(samples_in(kTurnaroundUs, station.cell)),
      advance_(usrp.samples(settings.tx_advance_us * 1e-6)),
      gain_(gain_for(settings.backoff_db, station.cell)),
      converter_(int64_t{station.cell.sample_rate()} * usrp.decimation(), usrp.master_clock_hz(),
                 station.tx_channels(), subframe_),
      zeros_(station.tx_channels(), subframe_),
      scaled_(station.tx_channels(), static_cast<int>(usrp.samples(1e-3)) + 2),
      end_(kLongAgo),
      padded_(kLongAgo) {}

BurstSender::Result BurstSender::send(int64_t time, ConstBuffers channels, Burst burst, int64_t clock_offset) {
  if (time < padded_) return {Fault::late};
  result_ = {};
  clock_offset_ = clock_offset;
  reach(time);
  // What overlaps the last transmission, as after a timing advance, is left out.
  const int64_t end = time + length(channels[0]);
  const bool ends = burst == Burst::ends && !continuous_;
  while (end_ < end) {
    const int64_t count = std::min<int64_t>(subframe_, end - end_);
    feed(slice(channels, end_ - time, count), ends && end_ + count == end && converter_.lookahead() == 0);
  }
  if (ends) finish();
  return result_;
}

BurstSender::Result BurstSender::pad(int64_t time, int64_t clock_offset) {
  result_ = {};
  if (time > end_) {
    clock_offset_ = clock_offset;
    reach(time);
    padded_ = time;
  }
  return result_;
}

// A running burst ignores timestamps, so a gap must be filled, or the burst ended before it.
void BurstSender::reach(int64_t time) {
  const int longest_fill = continuous_ ? 4 * subframe_ : lead_in_ + 2 * turnaround_;
  if (time - end_ > longest_fill) finish();
  if (!open_) {
    end_ = std::max(time - lead_in_, end_ + turnaround_);
    device_time_ = converter_.restart(end_) - advance_;
    open_ = true;
  }
  while (end_ < time) feed(zeros_.view(0, std::min<int64_t>(time - end_, subframe_)), false);
}

void BurstSender::finish() {
  if (!open_) return;
  // The zeros bring out what the resampler holds, and are not sent themselves.
  const int64_t end = end_;
  feed(zeros_.view(0, converter_.lookahead()), true);
  end_ = end;
}

void BurstSender::feed(ConstBuffers channels, bool ends) {
  const ConstSpans converted = converter_.process(channels);
  const int count = length(converted[0]);
  const Spans scaled = scaled_.spans(0, count);
  for (int i = 0; i < scaled.size(); ++i)
    result_.clipped += scale_and_clip(converted[i].data(), gain_, scaled[i]);
  end_ += length(channels[0]);
  if (count > 0 || (ends && started_)) {
    const Fault fault = usrp_.write(device_time_ + clock_offset_, read_only(scaled), !started_, ends);
    device_time_ += count;
    started_ = true;
    if (fault != Fault::none) result_.fault = fault;
    // Part of it was not taken. What follows must not close the gap, so this burst ends here.
    if (fault == Fault::timeout) {
      usrp_.write(device_time_ + clock_offset_, zeros_.view(0, 0), false, true);
      started_ = false;
    }
  }
  if (ends) open_ = started_ = false;
}

}  // namespace ebb::radio
