#pragma once

#include <complex>
#include <memory>
#include <span>

#include "lte/uplink.h"

namespace ebb::phy {

/// A UE's uplink, from what it has to send to the samples of one subframe. It allocates only when it is made.
class UplinkTransmitter {
 public:
  explicit UplinkTransmitter(const lte::Cell& cell);
  UplinkTransmitter(UplinkTransmitter&&) noexcept;
  UplinkTransmitter& operator=(UplinkTransmitter&&) noexcept;
  ~UplinkTransmitter();

  /// Overwrites all cell.samples_per_subframe() `samples`, and returns false if they are all zero. Timing
  /// advance is the caller's to apply. UpPTS is the end of a special subframe.
  ///
  /// A preamble of formats 1 to 3 is named in its first subframe only. Its rest comes out of the calls for the
  /// one or two subframes after, so make those even with nothing else to send.
  bool transmit(const lte::UeTransmission& transmission, std::span<std::complex<float>> samples);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ebb::phy
