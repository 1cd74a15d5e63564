#pragma once

namespace ebb::lte {

/// The TPC field that changes nothing.
inline constexpr int kTpcHold = 1;

/// The accumulated step of a TPC field, for PUSCH and PUCCH alike: -1, 0, 1 or 3 dB (TS 36.213 Tables 5.1.1.1-2
/// and 5.1.2.1-1).
constexpr int tpc_db(int field) { return field == 3 ? 3 : field - 1; }
/// The field whose step is nearest to `wanted_db` without passing it.
constexpr int tpc_field(float wanted_db) {
  return wanted_db >= 3 ? 3 : wanted_db >= 1 ? 2 : wanted_db > -1 ? 1 : 0;
}

/// TS 36.213 Table 6.2-1.
constexpr int rar_tpc_db(int field) { return 2 * field - 6; }

}  // namespace ebb::lte
