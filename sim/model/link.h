#pragma once

// One UE's channel, as a gain for each PRB in each subframe. It is the fading that the loopback radio would
// apply with the same seed, taken in the middle of the PRB and of the subframe.

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "lte/downlink.h"
#include "phy/downlink/equalizer.h"
#include "radio/fading.h"

namespace ebb::sim::model {

/// What a delay of each number of samples does to each PRB. A carrier's links share one.
class DelayPhasors {
 public:
  explicit DelayPhasors(const lte::Cell& cell);

  const lte::Cell& cell() const { return cell_; }
  std::span<const phy::Complex> of(int lag, lte::PrbRange prbs) const {
    return std::span(phasors_).subspan(lag * cell_.prbs + prbs.start, prbs.count);
  }

 private:
  lte::Cell cell_;
  std::vector<phy::Complex> phasors_;
};

/// The frequency response of one direction.
class Response {
 public:
  Response(const DelayPhasors& phasors, const radio::ChannelSettings& settings, const radio::Link& link,
           uint64_t seed);

  bool is_static() const { return is_static_; }
  /// The gains last until the next call.
  std::span<const phy::Complex> gains(lte::Tti tti, int rx, int tx, lte::PrbRange prbs);

 private:
  const DelayPhasors& phasors_;
  radio::Fading fading_;
  bool is_static_;
  std::optional<lte::Tti> tti_{};
  std::array<phy::Complex, lte::kMaxPrbs> gains_{};
};

class Downlink {
 public:
  /// The PHY's equaliser works on pairs of elements, so each PRB has two points.
  static constexpr int kPointsPerPrb = 2;

  Downlink(const DelayPhasors& phasors, const radio::ChannelSettings& settings, int antennas, uint64_t seed);

  bool is_static() const { return response_.is_static(); }
  /// Interference plus noise, over the noise alone.
  void set_rise(float rise) { observation_.noise = rise * noise_; }
  /// The channel and the noise, as a perfect estimator would find them.
  const phy::Observation& observe(lte::Tti tti);
  /// A codeword's SINRs in these PRBs after the PHY's own equaliser. They last until the next call.
  std::span<const float> sinrs(lte::Tti tti, const phy::Precoding& precoding, int codeword, lte::PrbSet prbs);
  /// The same for elements that are spread over the first `ports` antenna ports, each on one.
  std::span<const float> port_sinrs(lte::Tti tti, int ports, lte::PrbSet prbs);

 private:
  const lte::Cell& cell_;
  float noise_;
  Response response_;
  std::optional<lte::Tti> tti_{};
  phy::PerAntenna<phy::PerPort<phy::AlignedVector<phy::Complex>>> points_;
  phy::Observation observation_;
  phy::PerCodeword<phy::SoftSymbols> layers_;
};

class Uplink {
 public:
  Uplink(const DelayPhasors& phasors, const radio::ChannelSettings& settings, uint64_t seed);

  const radio::ChannelSettings& settings() const { return settings_; }
  /// Writes the SNR of each of these PRBs, summed over the eNB's antennas, for an element sent at `power_db`.
  void snrs(lte::Tti tti, lte::PrbRange prbs, float power_db, float* out);

 private:
  radio::ChannelSettings settings_;
  int antennas_;
  Response response_;
};

}  // namespace ebb::sim::model
