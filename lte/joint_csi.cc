#include "lte/joint_csi.h"

#include <utility>

namespace ebb::lte {
namespace {

constexpr int kFirstCqiBits = 4;
constexpr int kStepBits = 2;
constexpr int kStep = 2;

struct JointFields {
  explicit JointFields(const Connection& connection)
      : modes{profile_in_set(connection, 0, 0).transmission_mode,
              profile_in_set(connection, 0, 1).transmission_mode},
        pmi_bits(std::max(modes[0], modes[1]) == 4 ? 2 : 0),
        rank_bits(ri_bits(std::max(modes[0], modes[1]))),
        lowest_step(connection.extensions.joint_csi == JointCsi::centred ? -kStep : 0) {}

  std::array<int, 2> modes;
  int pmi_bits;
  int rank_bits;
  int lowest_step;
};

}  // namespace

int joint_csi_bits(const Connection& connection) {
  const JointFields fields(connection);
  return kFirstCqiBits + kStepBits + fields.pmi_bits + 2 * fields.rank_bits;
}

Bits pack_joint_csi(const Connection& connection, const CsiBySet& reports) {
  const JointFields fields(connection);
  const auto& [first, second] = reports;
  Bits bits(first.cqi[0], kFirstCqiBits);
  bits.append(std::clamp(second.cqi[0] - first.cqi[0] - fields.lowest_step, 0, 3 * kStep) / kStep, kStepBits);
  bits.append(fields.modes[0] == 4 ? first.pmi : second.pmi, fields.pmi_bits);
  bits.append(first.rank - 1, fields.rank_bits);
  bits.append(second.rank > first.rank ? 1 : 0, fields.rank_bits);
  return bits;
}

CsiBySet unpack_joint_csi(const Connection& connection, const Bits& bits) {
  const JointFields fields(connection);
  int at = 0;
  const auto next = [&](int width) {
    return static_cast<int>(bits.field(std::exchange(at, at + width), width));
  };
  const int cqi = next(kFirstCqiBits);
  const std::array cqis = {cqi, std::clamp(cqi + fields.lowest_step + kStep * next(kStepBits), 0, kMaxCqi)};
  const int pmi = next(fields.pmi_bits);
  const int rank = 1 + next(fields.rank_bits);
  const std::array ranks = {rank, rank + next(fields.rank_bits)};

  CsiBySet reports;
  for (const int set : {0, 1}) {
    reports[set].rank = std::min(ranks[set], 1 + ri_bits(fields.modes[set]));
    reports[set].cqi.fill(cqis[set]);
    reports[set].pmi = reports[set].rank == 2 ? pmi % 2 : pmi;
  }
  return reports;
}

}  // namespace ebb::lte
