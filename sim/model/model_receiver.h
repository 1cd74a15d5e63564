#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "lte/random.h"
#include "lte/uplink.h"
#include "sim/model/link.h"
#include "sim/model/soft_block.h"

namespace ebb::sim::model {

/// One UE's uplink in a subframe, and the channel that it comes through.
struct Arrival {
  const lte::UeTransmission* sent = nullptr;
  Uplink* link = nullptr;
  float timing_ts = 0;  ///< How late it is.
};

/// The eNB's uplink PHY with no samples. Like the real one it knows only where it was told to listen: it hears
/// whoever sends there, and misreads what is sent in another format than it expects.
class ModelReceiver {
 public:
  ModelReceiver(const lte::Cell& cell, int soft_buffers, uint64_t seed);

  /// Call it for every subframe with uplink or UpPTS. `rise` is interference plus noise, over the noise alone.
  void receive(const lte::UplinkRequest& request, std::span<const Arrival> arrivals, float rise,
               lte::UplinkIndication& indication);

 private:
  /// The strongest of those who send on one resource.
  struct Contest {
    const Arrival* winner = nullptr;
    float signal = 0;  ///< Against the noise.
    float rivals = 0;

    void enter(const Arrival& arrival, float snr);
    /// Rivals share the winner's reference signal, so they spoil the channel's estimate as well as the data.
    float sinr() const { return std::max(0.F, signal - rivals) / (1 + rivals); }
  };

  void write_snrs(const Arrival& arrival, lte::PrbRange prbs, float power_db, float* out) const;
  float mean_snr(const Arrival& arrival, lte::PrbRange prbs, float power_db) const;
  float with_mistiming(float sinr, const Arrival& arrival) const;
  lte::Bits noise_bits(int size, uint64_t known_zeros = 0);

  float pusch_sinr(const Contest& contest) const;
  lte::PuschResult receive_pusch(const lte::PuschReception& reception, lte::BlockStore& blocks);
  void receive_pusch_control(const lte::PuschReception& reception, const lte::Pusch& actual,
                             const lte::Uci& sent, float sinr_db, lte::PuschResult& result);
  lte::PucchResult receive_pucch(const lte::PucchReception& reception);
  lte::Bits read_symbol(const lte::Bits& sent, int size);
  lte::SrsResult receive_srs(const lte::Srs& srs);
  void receive_preambles(const lte::PrachOccasion& occasion);

  lte::Cell cell_;
  lte::Random random_;
  std::vector<SoftBlock> soft_blocks_;
  lte::Bounded<lte::PreambleResult, lte::kPreambles> preambles_{};  ///< Found, but not yet at their end.
  lte::Tti tti_{};
  float rise_db_ = 0;
  std::span<const Arrival> arrivals_{};
};

}  // namespace ebb::sim::model
