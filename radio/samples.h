#pragma once

#include <complex>
#include <span>
#include <stdexcept>

namespace ebb::radio {

using Sample = std::complex<float>;

/// A radio serves one carrier, and its channels are antennas.
inline constexpr int kMaxChannels = 2;

/// One span a channel, all of one length. An array or a lte::Bounded of spans converts to these.
using Buffers = std::span<const std::span<Sample>>;
using ConstBuffers = std::span<const std::span<const Sample>>;

/// A device, an address or a disk failed. Bad settings and bad recordings are std::invalid_argument instead.
/// Both messages are fit for the user.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace ebb::radio
