#pragma once

#include <complex>
#include <memory>
#include <vector>

#include "lte/downlink.h"
#include "lte/random.h"
#include "phy/downlink/receiver.h"
#include "phy/downlink/transmitter.h"
#include "radio/channel.h"

namespace ebb::test {

inline constexpr lte::Rnti kRnti = 0x4601;
inline constexpr int kDciBits = 27;
inline constexpr auto kDownlink = lte::SubframeKind::downlink;
inline constexpr std::complex<float> kJ(0, 1);

/// Repeatable random numbers.
class Dice {
 public:
  explicit Dice(uint64_t seed) : seed_(seed) {}

  uint64_t next() { return lte::mix(seed_, count_++); }
  int below(int limit) { return static_cast<int>(next() % limit); }
  lte::Bits bits(int count);

 private:
  uint64_t seed_;
  uint64_t count_ = 0;
};

using Waveform = std::vector<std::vector<std::complex<float>>>;  ///< By port or antenna.

/// An eNB's transmitter, and the channel to one UE.
class Air {
 public:
  Air(const lte::Cell& cell, int antennas, const radio::ChannelSettings& settings, uint64_t seed = 1);

  /// The subframe as a UE with perfect timing has it. It lasts until the next call.
  phy::AlignedSubframe send(const lte::DownlinkRequest& request);
  /// The last subframe without its noise.
  const Waveform& clean() const { return clean_; }

 private:
  phy::DownlinkTransmitter transmitter_;
  radio::Channel channel_;
  radio::Noise noise_;
  int latency_;
  Waveform sent_;
  Waveform clean_;
  Waveform received_;
};

/// Empty, with the cell's own pattern and the widest control region.
std::unique_ptr<lte::DownlinkRequest> request_for(const lte::Cell& cell, int64_t tti);

/// On the whole carrier, with the scheme that every UE can take.
lte::Pdsch full_band_pdsch(const lte::Cell& cell, int mcs, bool qam256 = false);
/// Adds it with random blocks.
void add_pdsch(lte::DownlinkRequest& request, const lte::Pdsch& pdsch, Dice& dice);
/// Whether every codeword of an entry passes its CRC, with the bytes that were sent.
bool receives(phy::DownlinkReceiver& receiver, const lte::DownlinkRequest& request, int entry = 0,
              phy::SoftBuffer* soft = nullptr);

/// Any bandwidth, frame structure, cyclic prefix, ports, PHICH configuration and P_B.
lte::Cell any_cell(Dice& dice);
/// About half of the carrier's, and never none.
lte::PrbSet any_prbs(const lte::Cell& cell, Dice& dice);
/// Where the subframe has room: some PHICHs, DCIs of kDciBits for kRnti, and two PDSCHs of any scheme and
/// modulation that two antennas can decode at 30 dB.
std::unique_ptr<lte::DownlinkRequest> any_request(const lte::Cell& cell, int64_t tti, Dice& dice);

/// The UE-specific search space of every aggregation level.
std::vector<lte::CceRange> candidates_of(const lte::Cell& cell, lte::Rnti rnti, lte::Tti tti, int cfi);

}  // namespace ebb::test
