#pragma once

// Trials of the real PHY on samples, for the model's curves. The cell is FDD at 10 MHz with one port; the UE
// has two antennas and the eNB one. Each trial sets the noise so that the model's effective SNR is the one
// asked for.

#include "sim/model/fit.h"

namespace ebb::sim::model {

struct BlockTest {
  radio::Direction direction = radio::Direction::downlink;
  lte::Modulation modulation = lte::Modulation::qpsk;
  int prbs = 1;
  float code_rate = 0.5F;
  radio::ChannelModel model = radio::ChannelModel::awgn;

  /// The transport block nearest to that code rate.
  lte::BlockFormat block() const;
  int elements() const { return prbs * elements_per_prb(direction); }
};

Trial block_trial(const BlockTest& test);
/// On the PDCCH, or in an EPDCCH set of this type.
Trial dci_trial(DciShape shape, std::optional<lte::EpdcchType> type = std::nullopt);
Trial pucch_trial(PucchShape shape);
Trial preamble_trial(int format);
Trial dmrs_trial(int prbs);
/// Its SNR is summed over the symbols of one bit.
Trial pusch_ack_trial();

}  // namespace ebb::sim::model
