#pragma once

namespace ebb::mac {

/// How a UE has been served in one direction.
struct Service {
  float average_bits = 1;  ///< A subframe, over about the last hundred that had this direction.
  int waited = 0;          ///< Such subframes in which it had data, since it was last served.
};

/// Decides who gets the spectrum that retransmissions, signalling and guaranteed rates leave. One piece at a
/// time goes to the UE with the greatest weight, whose average then counts that piece. It is called on the TTI
/// path.
class Policy {
 public:
  virtual ~Policy() = default;
  /// `rate` is the bits that a PRB of the piece would carry for this UE. The weight is positive.
  virtual float weight(float rate, const Service& service) const = 0;
};

}  // namespace ebb::mac
