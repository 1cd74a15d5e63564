#pragma once

#include <array>
#include <complex>
#include <memory>
#include <span>

#include "lte/uplink.h"

namespace ebb::phy {

/// One whole, aligned subframe from each of the cell's receive antennas.
using UplinkSamples = std::array<std::span<const std::complex<float>>, lte::kMaxAntennas>;

/// The eNB's uplink of one carrier. It knows nothing of level, channel or noise, owns the HARQ soft buffers,
/// and allocates only when it is made.
///
/// receive() does a subframe in one call. A task graph runs the same work in stages, with the same result at
/// any thread count:
///
///     begin -+- demodulate, per antenna -+- receive_pucch
///            |                           +- receive_pusch, per entry of the request
///            |                           +- receive_srs
///            +- receive_prach
///
/// Several subframes may be in flight, each in its own slot, provided that the calls of receive_prach keep
/// their order and that no soft buffer is in two of them.
class UplinkReceiver {
 public:
  struct Capacity {
    int soft_buffers = lte::kMaxUlProcesses;  ///< PuschReception::soft_buffer is below this.
    int slots = 1;                            ///< Subframes in flight.
    int workers = 1;                          ///< Calls of receive_pusch at one time.
  };

  UplinkReceiver(const lte::Cell& cell, Capacity capacity);
  UplinkReceiver(UplinkReceiver&&) noexcept;
  UplinkReceiver& operator=(UplinkReceiver&&) noexcept;
  ~UplinkReceiver();

  /// Call it for every subframe with uplink or UpPTS, even with an empty request: a long preamble may run on.
  void receive(const UplinkSamples& samples, const lte::UplinkRequest& request,
               lte::UplinkIndication& indication);

  /// Clears and sizes `indication`. All three arguments must live until the slot's last stage has returned.
  void begin(int slot, const UplinkSamples& samples, const lte::UplinkRequest& request,
             lte::UplinkIndication& indication);
  /// Returns at once where the request needs no grid.
  void demodulate(int slot, int antenna);
  void receive_pucch(int slot);
  /// `worker` picks the scratch memory, and has no bearing on the result.
  void receive_pusch(int slot, int entry, int worker);
  void receive_srs(int slot);
  void receive_prach(int slot);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ebb::phy
