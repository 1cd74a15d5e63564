// The elements that describe a carrier, in system information and for a secondary cell alike.

#include "upper/rrc/elements.h"

namespace ebb::rrc {
namespace {

void describe_digits(Uper& io, int& value, int digits) {
  int scale = digits == 3 ? 100 : 10;
  int rest = value;
  for (value = 0; scale > 0; rest %= scale, scale /= 10) value = 10 * value + io.number(rest / scale, 0, 9);
}

}  // namespace

// PLMN-Identity
void describe(Uper& io, upper::Plmn& plmn) {
  Sequence identity(io, 1);
  if (identity.has(true)) describe_digits(io, plmn.mcc, 3);
  io.integer(plmn.mnc_digits, 2, 3);
  describe_digits(io, plmn.mnc, plmn.mnc_digits);
}

void describe_bandwidth(Uper& io, int& prbs) { io.enumerated(prbs, {6, 15, 25, 50, 75, 100}); }

void describe_alpha(Uper& io, int& percent) { io.enumerated(percent, {0, 40, 50, 60, 70, 80, 90, 100}); }

// TimeAlignmentTimer, with 0 for infinity.
void describe_time_alignment(Uper& io, int& ms) {
  io.enumerated(ms, {500, 750, 1280, 1920, 2560, 5120, 10240, 0});
}

bool has_late_special_subframe(const lte::Cell& cell) {
  return cell.is_tdd() &&
         cell.tdd.special_subframe == (cell.cyclic_prefix == lte::CyclicPrefix::normal ? 9 : 7);
}

// TDD-Config. Older UEs are told of the configuration with the same UpPTS and the shortest DwPTS.
void describe_tdd(Uper& io, lte::Cell& cell) {
  io.integer(cell.tdd.config, 0, 6);
  const int special = cell.tdd.special_subframe;
  const int coded = io.index(!has_late_special_subframe(cell) ? special : special == 9 ? 5 : 4, 9);
  if (io.reading()) cell.tdd.special_subframe = coded;
}

void describe_late_special_subframe(Uper& io, int& special_subframe) {
  io.enumerated(special_subframe, {7, 9});
}

// PDSCH-ConfigCommon
void describe_pdsch(Uper& io, lte::PdschConfig& pdsch, int& reference_signal_dbm) {
  io.integer(reference_signal_dbm, -60, 50);
  io.integer(pdsch.p_b, 0, 3);
}

// PUSCH-ConfigCommon. No grant asks for hopping.
void describe_pusch(Uper& io, lte::PuschConfig& pusch, bool& qam64) {
  io.number(1, 1, 4);   // n-SB
  io.index(0, 2);       // hoppingMode
  io.number(0, 0, 98);  // pusch-HoppingOffset
  io.boolean(qam64);
  io.boolean(pusch.group_hopping);
  io.integer(pusch.group_assignment, 0, 29);
  io.boolean(pusch.sequence_hopping);
  io.integer(pusch.cyclic_shift, 0, 7);
}

// SoundingRS-UL-ConfigCommon
void describe_srs(Uper& io, std::optional<lte::SrsConfig>& srs) {
  if (!io.setup(srs)) return;
  other_flags(io, 1);  // srs-MaxUpPts
  io.integer(srs->bandwidth_config, 0, 7);
  io.integer(srs->subframe_config, 0, 15);
  io.bits(1, 1);  // ackNackSRS-SimultaneousTransmission
}

}  // namespace ebb::rrc
