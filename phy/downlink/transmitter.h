#pragma once

#include <array>
#include <complex>
#include <memory>
#include <span>

#include "lte/downlink.h"

namespace ebb::phy {

class Grid;

/// Room for one whole subframe on each of the cell's ports.
using PortSamples = std::array<std::span<std::complex<float>>, lte::kMaxPorts>;

/// The eNB's downlink of one carrier. It allocates only when it is made.
///
/// transmit() does a subframe in one call. A task graph runs the same work in stages, with the same result at
/// any thread count:
///
///     begin -+- encode_control ------------------------+- modulate, per port
///            +- encode_pdsch, per entry of the request -+
///
/// Several subframes may be in flight, each in its own slot. An uplink subframe, the guard period and UpPTS
/// come out as zeros. A PDCCH or PHICH that lies outside the control region is left out, and so is a PDSCH or
/// EPDCCH that starts inside it.
class DownlinkTransmitter {
 public:
  struct Capacity {
    int slots = 1;    ///< Subframes in flight.
    int workers = 1;  ///< Calls of encode_pdsch at one time.
  };

  explicit DownlinkTransmitter(const lte::Cell& cell) : DownlinkTransmitter(cell, Capacity{}) {}
  DownlinkTransmitter(const lte::Cell& cell, Capacity capacity);
  DownlinkTransmitter(DownlinkTransmitter&&) noexcept;
  DownlinkTransmitter& operator=(DownlinkTransmitter&&) noexcept;
  ~DownlinkTransmitter();

  /// Uses slot 0 and worker 0.
  void transmit(const lte::DownlinkRequest& request, const PortSamples& samples);

  /// `request` must live until the slot's last stage has returned.
  void begin(int slot, const lte::DownlinkRequest& request);
  /// PCFICH, PHICH, PDCCH and EPDCCH.
  void encode_control(int slot);
  /// `worker` picks the scratch memory, and has no bearing on the result.
  void encode_pdsch(int slot, int entry, int worker);
  /// Adds the port's CRS, PSS, SSS and PBCH, and fills `samples`. They are a whole subframe, or end with
  /// the last symbol that is sent.
  void modulate(int slot, int port, std::span<std::complex<float>> samples);

  /// What the stages have mapped so far.
  const Grid& grid(int slot, int port) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ebb::phy
