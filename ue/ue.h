#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "lte/cell.h"
#include "traffic/endpoint.h"
#include "ue/observer.h"
#include "ue/phy.h"
#include "ue/settings.h"
#include "ue/stats.h"
#include "ue/upper.h"

namespace ebb::ue {

enum class State {
  off,
  searching,
  idle,        ///< Camped on the cell: waiting to be paged, or to try again.
  connecting,  ///< In random access, or waiting for its setup.
  connected,
};

/// Replacements for what lies above the UE's MAC. They must outlive it.
struct Layers {
  Upper* upper = nullptr;           ///< For all of it.
  UserPlane* user_plane = nullptr;  ///< For the traffic alone: the UE connects as it always does.
};

/// A software UE. It is given the cell's system information and its own settings, and learns all else through
/// its PHY. It allocates only when it is made, and shares nothing with other UEs.
class Ue {
 public:
  /// `cells` are all of the eNB's, and `phys` has one for each of the profile's `carriers`, in their order.
  /// `index` is the UE's place among the file's UEs, by which the eNB knows it. With `seed` it fixes every
  /// random choice, so all UEs may be given the same seed. The PHYs and `observer` must outlive it.
  Ue(std::span<const lte::Cell> cells, const Settings& settings, int index, uint64_t seed,
     std::span<Phy* const> phys, Observer* observer = nullptr, const Layers& layers = {});
  /// A UE of one carrier.
  Ue(const lte::Cell& cell, const Settings& settings, int index, uint64_t seed, Phy& phy,
     Observer* observer = nullptr)
      : Ue({&cell, 1}, settings, index, seed, std::array{&phy}, observer) {}
  ~Ue();

  /// Lives through one millisecond. False once its PHY has ended.
  bool step();

  State state() const;
  /// Its C-RNTI, while it is connected.
  std::optional<lte::Rnti> rnti() const;
  Stats stats() const;
  /// Its end of its traffic, which has the statistics of that.
  const traffic::Endpoint& flows() const;

 private:
  class Life;
  std::unique_ptr<Life> life_;
};

}  // namespace ebb::ue
