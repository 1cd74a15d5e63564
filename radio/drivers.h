#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "lte/cell.h"
#include "lte/tti.h"
#include "radio/radio.h"
#include "radio/settings.h"

// The radios that reach outside the process. Each throws std::invalid_argument for settings that cannot work,
// and Error for a device or an address that fails.

namespace ebb::radio {

/// Who uses a radio: the eNB or one of its UEs, on one carrier.
struct Station {
  lte::Cell cell{};
  int carrier = 0;
  std::optional<int> ue{};  ///< Its index among the file's UEs. None for the eNB.
  int ue_antennas = 1;
  int ues = 1;  ///< In the file.

  int rx_channels() const { return ue ? ue_antennas : cell.rx_antennas; }
  int tx_channels() const { return ue ? 1 : cell.ports; }
};

/// One end's carriers, the primary first, and a radio for each. Their counters have the same zero. They are
/// started in this order, and received from by one thread.
using Stations = std::vector<Station>;
using Radios = std::vector<std::unique_ptr<Radio>>;

/// How many samples the eNB's uplink subframe starts before its downlink subframe.
constexpr int uplink_lead(const lte::Cell& cell) {
  return cell.is_tdd() ? lte::kTddOffsetTs * cell.samples_per_subframe() / lte::kTsPerSubframe : 0;
}

/// A USRP. It is not so much as looked for unless the file names the frequency, the gain and the device's type.
/// Each carrier takes the next channels.
Radios open_uhd(const Settings& settings, const Stations& stations);

/// srsRAN's virtual radio. Both ends wait for each other, and neither runs ahead of the wall clock. A peer that
/// is absent is heard as silence, and may come back at any time.
Radios open_zmq(const ZmqSettings& settings, const Stations& stations);

/// Recordings, as fast as they are asked for. The eNB's start on a frame boundary, as a Recorder's do.
/// Each carrier has its own, by carrier_recording().
Radios open_file(const FileSettings& settings, const Stations& stations);

}  // namespace ebb::radio
