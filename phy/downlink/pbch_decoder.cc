#include "phy/downlink/pbch_decoder.h"

#include <algorithm>

#include "phy/coding/convolutional.h"
#include "phy/coding/crc.h"
#include "phy/downlink/evidence.h"
#include "phy/downlink/sync_signals.h"
#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {
namespace {

constexpr int kBlockBits = lte::kMibBits + crc_bits(Crc::crc16);

/// The six PRBs that every cell has, with as many ports as any may have.
lte::Cell centre_of(lte::Cell cell) {
  cell.prbs = kCentrePrbs;
  cell.ports = lte::kMaxPorts;
  return cell;
}

}  // namespace

PbchDecoder::PbchDecoder(int antennas) : equalizer_(centre_of({}), antennas), soft_(kMaxPbchElements) {}

std::optional<Broadcast> PbchDecoder::decode(const lte::Cell& cell, ReceivedGrid& grid) {
  const lte::Cell centre = centre_of(cell);
  equalizer_.begin(centre, lte::Tti(0), centre.symbols(), grid);
  frames_ = std::min(frames_ + 1, kPbchFrames);
  for (int ports = 1; ports <= lte::kMaxPorts; ++ports) add_frame(centre, ports);
  for (int ports = 1; ports <= lte::kMaxPorts; ++ports) {
    for (int frame = 0; frame < kPbchFrames; ++frame) {
      // The latest frame is tried alone first, in case those before were interference.
      const int combined = std::min(frames_, frame + 1);
      auto broadcast = decode_as(centre, ports, frame, 1);
      if (!broadcast && combined > 1) broadcast = decode_as(centre, ports, frame, combined);
      if (broadcast) return broadcast;
    }
  }
  return std::nullopt;
}

void PbchDecoder::add_frame(const lte::Cell& centre, int ports) {
  int count = 0;
  for (const ElementRun& run : pbch_runs(centre)) {
    equalizer_.equalize(run, control_precoding({.ports = ports}), {soft_.from(count)});
    count += run.elements();
  }
  Llrs& history = history_[ports - 1];
  std::shift_left(history.begin(), history.end(), 2 * count);
  demap(lte::Modulation::qpsk, std::span(soft_.symbols).first(count), std::span(soft_.snr).first(count),
        std::span(history).last(2 * count));
}

/// From the last `frames` frames, taking the latest to be number `frame` of the four.
std::optional<Broadcast> PbchDecoder::decode_as(const lte::Cell& centre, int ports, int frame,
                                                int frames) const {
  const int frame_bits = 2 * pbch_elements(centre);
  const int first = (frame + 1 - frames) * frame_bits;
  Llrs history = history_[ports - 1];
  const std::span<Llr> llrs = std::span(history).last(frames * frame_bits);

  PbchBits bits;
  gold_sequence(centre.pci, bits);
  descramble(std::span(bits).subspan(first / 8), llrs);
  const lte::Bits block = convolutional_decode(llrs, kBlockBits, first).block;
  const CheckedBits checked = detach_crc(Crc::crc16, block);
  if (checked.mask != pbch_crc_mask(ports)) return std::nullopt;
  convolutional_encode(block, bits);
  if (evidence_bits(llrs, std::span(bits).subspan(first / 8)) <= kBlockBits) return std::nullopt;

  std::optional<lte::Mib> mib = lte::unpack_mib(checked.payload);
  if (!mib) return std::nullopt;
  mib->sfn += frame;
  return Broadcast{*mib, ports};
}

}  // namespace ebb::phy
