#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "lte/cell.h"

namespace ebb::phy {

/// Samples of equal length from each of a UE's antennas.
using DownlinkSamples = std::array<std::span<const std::complex<float>>, lte::kMaxAntennas>;

/// One subframe, cut at its boundaries and freed of the frequency offset.
struct AlignedSubframe {
  /// Starts in the first SFN cycle, and counts on through wraps, gaps and a lost lock while the SFN agrees.
  lte::Tti tti{};
  int64_t time = 0;  ///< Of its first sample, on the clock of push().
  DownlinkSamples samples{};
};

/// Finds a cell in a stream of samples (PSS, SSS and PBCH), then follows its timing and frequency, and cuts the
/// stream into subframes. When the cell fades away it searches again. It allocates only when it is made.
///
///     synchronizer.push(time, samples);
///     while (const auto subframe = synchronizer.next()) ...
class Synchronizer {
 public:
  struct Settings {
    /// Only its sample rate counts, and the PDSCH, TDD and other settings that found_cell() hands back.
    lte::Cell cell{};
    int antennas = 1;
    std::optional<int> pci{};     ///< Any other cell is passed over. With none, the strongest is taken.
    float max_offset_hz = 20000;  ///< How far off the carrier may be.
  };

  explicit Synchronizer(const Settings& settings);
  Synchronizer(Synchronizer&&) noexcept;
  Synchronizer& operator=(Synchronizer&&) noexcept;
  ~Synchronizer();

  /// Adds at most one subframe's worth of samples, the first of which has the number `time`. Time may skip
  /// forward: subframes that the gap touches are left out, and after more than 50 ms the cell is sought anew.
  void push(int64_t time, const DownlinkSamples& samples);

  /// The next subframe that is complete, uplink ones included. Its samples last until the next call of either
  /// function. The first after a search are up to 20 ms old, as the search has looked that far ahead.
  std::optional<AlignedSubframe> next();

  bool locked() const;
  /// The settings' cell, with the PCI, duplex mode, cyclic prefix, ports, bandwidth and PHICH configuration
  /// that were found. A DownlinkReceiver can read the subframes if its sample rate is still the same.
  const lte::Cell& found_cell() const;
  /// How far above its nominal frequency the carrier is received.
  float frequency_offset_hz() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ebb::phy
