#include "lte/mib.h"

#include <algorithm>
#include <array>

#include "lte/band.h"

namespace ebb::lte {
namespace {

constexpr std::array kNgs = {PhichNg::sixth, PhichNg::half, PhichNg::one, PhichNg::two};

}  // namespace

Bits pack_mib(const Mib& mib) {
  const auto is_ours = [&](const Bandwidth& bandwidth) { return bandwidth.prbs == mib.prbs; };
  Bits bits;
  bits.append(std::find_if(kBandwidths.begin(), kBandwidths.end(), is_ours) - kBandwidths.begin(), 3);
  bits.push_back(mib.phich.duration == PhichDuration::extended);
  bits.append(std::find(kNgs.begin(), kNgs.end(), mib.phich.ng) - kNgs.begin(), 2);
  bits.append(mib.sfn / 4, 8);
  bits.append(0, kMibBits - bits.size());
  return bits;
}

std::optional<Mib> unpack_mib(const Bits& bits) {
  if (bits.size() != kMibBits || bits.field(0, 3) >= kBandwidths.size()) return std::nullopt;
  return Mib{.prbs = kBandwidths[bits.field(0, 3)].prbs,
             .phich = {kNgs[bits.field(4, 2)], bits[3] ? PhichDuration::extended : PhichDuration::normal},
             .sfn = 4 * static_cast<int>(bits.field(6, 8))};
}

}  // namespace ebb::lte
