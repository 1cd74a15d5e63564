#pragma once

#include <string>
#include <vector>

#include "lte/cell.h"
#include "lte/ue_config.h"
#include "lte/uplink.h"

namespace ebb::config {

enum class Link { downlink, uplink };

/// One entry of a case's `receive` list: something to listen for in one subframe.
struct Reception {
  enum class Channel { phich, pusch, pucch, prach };

  lte::Tti tti{};
  Channel channel = Channel::pusch;

  int phich_group = 0;
  int phich_sequence = 0;
  /// A first transmission, complete but for `block`, which follows from `mcs` with 64QAM allowed.
  lte::Pusch pusch{};
  int mcs = 0;
  lte::Pucch pucch{};
};

/// What `ebb decode` is told about a recording.
struct DecodeCase {
  Link link = Link::downlink;
  std::string recording;  ///< The path of the SigMF metadata, from the working directory.
  lte::Tti first_tti{};   ///< Uplink: the subframe that the recording starts with.
  /// Of a downlink only `tdd` and `pdsch` count, as the receiver finds the rest. `rx_antennas` is left to the
  /// recording.
  lte::Cell cell{};
  lte::Rnti rnti = lte::kSiRnti;  ///< Downlink: whose DCIs to look for.
  lte::UeProfile ue{};            ///< Downlink: the transmission mode, P_A, 256QAM and a category to suit.
  std::vector<Reception> receive;
};

/// Throws std::invalid_argument, with the place and the cause, if the file is not a good case.
DecodeCase load_decode_case(const std::string& path, const std::vector<std::string>& overrides = {});

}  // namespace ebb::config
