#pragma once

#include <array>
#include <span>
#include <vector>

#include "lte/cell.h"
#include "phy/dsp/complex.h"

namespace ebb::phy {

inline constexpr int kSequenceGroups = 30;

struct SequenceId {
  int group = 0;   ///< u
  int number = 0;  ///< v
};

/// The base sequences of all uplink reference signals (TS 36.211 §5.5.1).
class BaseSequences {
 public:
  /// The process's one copy. The first call makes it.
  static const BaseSequences& shared();

  /// The length is that of a number of PRBs which has_transform().
  void write(SequenceId id, std::span<Complex> sequence) const;

 private:
  BaseSequences();

  std::array<std::vector<Complex>, lte::kMaxPrbs + 1> unit_roots_;  ///< exp(-2πj·i/N_ZC), by PRBs.
};

}  // namespace ebb::phy
