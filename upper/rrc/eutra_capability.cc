// UE-EUTRA-Capability, up to its fields of v12.5. Nothing in it gives its own length, so all that comes before
// those has to be read past, field by field.

#include <bit>

#include "upper/rrc/elements.h"

namespace ebb::rrc {
namespace {

constexpr int kMaxBands = 64;
constexpr int kMaxCombinations = 128;
constexpr int kMaxAddedCombinations = 256;
constexpr int kBandwidthClasses = 6;

/// The category that a UE declares to an eNB that knows none above `highest` (TS 36.306 §4.1).
int fallback_category(int category, int highest) {
  while (category > highest) {
    category = category >= 11 ? category - 2 : category >= 9 ? category - 3 : category == 8 ? 5 : 4;
  }
  return category;
}

ModeCapabilities in_both(const ModeCapabilities& a, const ModeCapabilities& b) {
  return {a.features & b.features,
          a.cross_carrier && b.cross_carrier,
          a.epdcch && b.epdcch,
          a.eimta && b.eimta,
          a.csi_subframe_sets && b.csi_subframe_sets,
          a.power_subframe_sets && b.power_subframe_sets};
}

ModeCapabilities in_either(const ModeCapabilities& a, const ModeCapabilities& b) {
  return {a.features | b.features,
          a.cross_carrier || b.cross_carrier,
          a.epdcch || b.epdcch,
          a.eimta || b.eimta,
          a.csi_subframe_sets || b.csi_subframe_sets,
          a.power_subframe_sets || b.power_subframe_sets};
}

/// Each `vN` is UE-EUTRA-Capability-vN-IEs, and returns whether the next follows.
class CapabilityDescription {
 public:
  CapabilityDescription(Uper& io, Capabilities& ue)
      : io_(io), ue_(ue), category_(ue.category), common_(in_both(ue.fdd, ue.tdd)) {}

  void describe() {
    if (io_.reading()) ue_.fdd.features = ue_.tdd.features = 0;
    if (v8() && v920() && v940() && v1020() && v1060() && v1090() && v1130() && v1170() && v1180() && v11a0())
      v1250();
    ue_.fdd = in_either(ue_.fdd, common_);
    ue_.tdd = in_either(ue_.tdd, common_);
    // The soft buffer goes by the first category, so one that does not follow from it is of no use.
    if (fallback_category(ue_.category, 5) != first_category_) ue_.category = first_category_;
  }

 private:
  bool v8() {
    Sequence fields(io_, 2);
    ue_.release = 8 + io_.extensible_index(ue_.release - 8, 8);
    category(1, 5);
    first_category_ = ue_.category;
    {
      Sequence pdcp(io_, 1, Extensible{});
      io_.skip(9);
      if (pdcp.has_other()) io_.index(0, 16);
    }
    io_.skip(2);  // PhyLayerParameters
    io_.list(ue_.bands, 1, kMaxBands, [&](SupportedBand& band) {
      early_band(band.band);
      io_.skip(1);  // halfDuplex
    });
    io_.parallel_list(ue_.bands, 1, kMaxBands, [&](SupportedBand&) { need_for_gaps(); });
    if (fields.has(true)) io_.bit_string(common_.features, 32);
    other_technologies();
    return fields.has(ue_.release >= 9);
  }

  bool v920() {
    Sequence fields(io_, 4);
    other_flags(io_, 2 + 2);  // phyLayerParameters, interRAT-ParametersGERAN
    fields.other_flags(1);
    if (fields.has_other()) other_flags(io_, 1);
    fields.other_flags(1);
    other_flags(io_, 3 + 3 + 1);  // CSG proximity, SI acquisition, SON
    return fields.has(true);
  }

  bool v940() {
    Sequence fields(io_, 2);
    if (fields.has(true)) io_.contained([&] { v9a0(); });
    return fields.has(ue_.release >= 10);
  }

  void v9a0() {
    Sequence fields(io_, 4);
    if (fields.has_other()) io_.skip(32);
    each_mode(fields, [&](ModeCapabilities& mode) {
      Sequence added(io_, 7, Extensible{});
      if (added.has_other()) io_.skip(2);
      if (added.has(true)) io_.bit_string(mode.features, 32);
      if (added.has_other()) io_.skip(32);
      if (added.has_other()) geran();
      added.other_flags(1);
      if (added.has_other()) other_flags(io_, 1);
      if (added.has_other()) other_flags(io_, 3);
    });
    const auto is_late = [](const SupportedBand& band) { return band.band > kLastEarlyBand; };
    if (!fields.has(std::any_of(ue_.bands.begin(), ue_.bands.end(), is_late))) return;
    for (const int flags : {6, 2}) {  // v9c0 and v9d0
      Sequence step(io_, 2);
      if (step.has_other()) other_flags(io_, flags);
      if (!step.has(true)) return;
    }
    if (!Sequence(io_, 2).has(true) || !Sequence(io_, 1).has(true)) return;  // v9e0, and its rf-Parameters
    io_.parallel_list(ue_.bands, 1, kMaxBands, [&](SupportedBand& band) {
      Sequence entry(io_, 1);
      late_band(entry, band.band);
    });
  }

  bool v1020() {
    Sequence fields(io_, 9);
    if (fields.has(category_ >= 6)) category(6, 8);
    if (fields.has(true)) physical_v1020(common_);
    if (fields.has(!ue_.combinations.empty())) {
      io_.list(ue_.combinations, 1, kMaxCombinations, [&](BandCombination& combination) {
        io_.list(combination.bands, 1, kMaxBands, [&](CombinedBand& band) {
          Sequence entry(io_, 2);
          early_band(band.band);
          directions(entry, band);
        });
      });
    }
    if (fields.has(!ue_.combinations.empty()))
      io_.parallel_list(ue_.combinations, 1, kMaxCombinations, [&](BandCombination&) { need_for_gaps(); });
    if (fields.has_other()) io_.skip(32);
    fields.other_flags(1);
    if (fields.has_other()) other_flags(io_, 2);
    fields.other_flags(1);
    return fields.has(true);
  }

  bool v1060() {
    Sequence fields(io_, 4);
    each_mode(fields, [&](ModeCapabilities& mode) {
      Sequence added(io_, 4, Extensible{});
      if (added.has(true)) physical_v1020(mode);
      if (added.has_other()) io_.skip(32);
    });
    for (int n = fields.has_other() ? io_.number(1, 1, kMaxCombinations) : 0; n > 0; --n) {
      if (Sequence(io_, 1).has_other()) sized_bits(32);  // supportedBandwidthCombinationSet
    }
    return fields.has(true);
  }

  bool v1090() {
    Sequence fields(io_, 2);
    if (fields.has(!ue_.combinations.empty()) && Sequence(io_, 1).has(true)) {
      io_.parallel_list(ue_.combinations, 1, kMaxCombinations, [&](BandCombination& combination) {
        io_.parallel_list(combination.bands, 1, kMaxBands, [&](CombinedBand& band) {
          Sequence entry(io_, 1, Extensible{});
          late_band(entry, band.band);
        });
      });
    }
    return fields.has(ue_.release >= 11);
  }

  bool v1130() {
    Sequence fields(io_, 4);
    other_flags(io_, 2);  // pdcp-Parameters
    if (fields.has(true)) physical_v1130(common_);
    if (Sequence(io_, 1).has(!ue_.combinations.empty())) {
      io_.parallel_list(ue_.combinations, 1, kMaxCombinations, [&](BandCombination& combination) {
        Sequence entry(io_, 3, Extensible{});
        entry.other_flags(1);
        entry.flag(combination.simultaneous_rx_tx);
        if (entry.has_other()) io_.skip(2 * io_.number(1, 1, kMaxBands));  // supportedCSI-Proc
      });
    }
    other_flags(io_, 1 + 1 + 3);  // measurements, CDMA2000, others
    each_mode(fields, [&](ModeCapabilities& mode) {
      Sequence added(io_, 3, Extensible{});
      if (added.has(true)) physical_v1130(mode);
      if (added.has_other()) other_flags(io_, 1);
      if (added.has_other()) other_flags(io_, 3);
    });
    return fields.has(true);
  }

  bool v1170() {
    Sequence fields(io_, 3);
    if (fields.has(ue_.nested_tdd_configs || ue_.crossed_tdd_configs) && Sequence(io_, 1).has(true)) {
      io_.boolean(ue_.nested_tdd_configs);
      io_.boolean(ue_.crossed_tdd_configs);
    }
    if (fields.has(category_ >= 9)) category(9, 10);
    return fields.has(true);
  }

  bool v1180() {
    Sequence fields(io_, 5);
    if (fields.has(!ue_.added_combinations.empty())) {
      Sequence rf(io_, 3);
      rf.other_flags(1);
      if (rf.has_other()) io_.skip(8 * io_.number(1, 1, kMaxBands));  // requestedBands
      if (rf.has(true)) {
        io_.list(ue_.added_combinations, 1, kMaxAddedCombinations,
                 [&](BandCombination& combination) { added_combination(combination); });
      }
    }
    for (int i = 0; i < 3; ++i) other_flags(io_, fields.has_other() ? 2 : 0);  // MBMS: both, FDD and TDD
    return fields.has(true);
  }

  bool v11a0() {
    Sequence fields(io_, 3);
    if (fields.has(category_ >= 11)) category(11, 12);
    if (fields.has_other()) other_flags(io_, 1);
    return fields.has(ue_.release >= 12);
  }

  void v1250() {
    Sequence fields(io_, 15);
    if (fields.has(true)) physical_v1250(common_);
    if (fields.has(true)) rf_v1250();
    fields.other_flags(2);
    if (fields.has_other()) io_.number(0, 0, 14);  // ue-CategoryDL
    if (fields.has_other()) io_.number(0, 0, 13);  // ue-CategoryUL
    // WLAN, measurements, dual connectivity, MBMS and MAC.
    for (const int flags : {2, 9, 2, 1, 2}) other_flags(io_, fields.has_other() ? flags : 0);
    each_mode(fields, [&](ModeCapabilities& mode) {
      Sequence added(io_, 2);
      if (added.has(true)) physical_v1250(mode);
      if (added.has_other()) other_flags(io_, 9);
    });
  }

  void physical_v1020(ModeCapabilities& mode) {
    Sequence fields(io_, 7);
    fields.other_flags(3);
    fields.flag(mode.cross_carrier);
    fields.other_flags(2);
    if (fields.has_other()) sized_bits(kMaxBands);  // nonContiguousUL-RA-WithinCC-List
  }

  void physical_v1130(ModeCapabilities& mode) {
    Sequence fields(io_, 7);
    fields.other_flags(1);
    fields.flag(mode.epdcch);
  }

  void physical_v1250(ModeCapabilities& mode) {
    Sequence fields(io_, 11);
    fields.other_flags(2);
    if (fields.has_other()) io_.skip(2);  // tdd-FDD-CA-PCellDuplex
    fields.flag(mode.eimta);
    fields.other_flags(2);
    fields.flag(mode.power_subframe_sets);
    fields.flag(mode.csi_subframe_sets);
    fields.other_flags(2);
    for (int n = fields.has_other() ? io_.number(1, 1, 8) : 0; n > 0; --n) {
      const Sequence naics(io_, 0, Extensible{});
      io_.skip(3 + 4);
    }
  }

  void rf_v1250() {
    Sequence fields(io_, 4);
    if (fields.has(true)) {
      io_.parallel_list(ue_.bands, 1, kMaxBands, [&](SupportedBand& band) {
        Sequence entry(io_, 2);
        entry.flag(band.dl_qam256);
        entry.flag(band.ul_qam64);
      });
    }
    for (const int most : {kMaxCombinations, kMaxAddedCombinations}) {
      for (int n = fields.has_other() ? io_.number(1, 1, most) : 0; n > 0; --n) {
        Sequence entry(io_, 3, Extensible{});
        if (entry.has_other()) {
          Sequence dual(io_, 2);
          dual.other_flags(1);
          if (dual.has_other()) io_.skip((4 << io_.index(0, 3)) - 1);  // supportedCellGrouping
        }
        if (entry.has_other()) sized_bits(8);
        if (entry.has_other()) sized_bits(kMaxBands);
      }
    }
  }

  // BandCombinationParameters-r11
  void added_combination(BandCombination& combination) {
    Sequence fields(io_, 3, Extensible{});
    io_.list(combination.bands, 1, kMaxBands, [&](CombinedBand& band) {
      Sequence entry(io_, 3);
      io_.integer(band.band, 1, kLastBand);
      directions(entry, band);
      if (entry.has_other()) io_.index(0, 3);
    });
    if (fields.has_other()) sized_bits(32);
    fields.other_flags(1);
    fields.flag(combination.simultaneous_rx_tx);
    need_for_gaps();
  }

  // BandParametersUL and BandParametersDL, which differ in how many numbers of layers there are.
  void directions(Sequence& entry, CombinedBand& band) {
    if (entry.has(band.ul_classes != 0)) classes(band.ul_classes, 2);
    if (entry.has(band.dl_classes != 0)) classes(band.dl_classes, 3);
  }

  void classes(uint8_t& set, int layer_choices) {
    unsigned rest = set;
    for (int n = io_.number(std::popcount(set), 1, 16); n > 0; --n, rest &= rest - 1) {
      Sequence entry(io_, 1);
      const int letter = io_.extensible_index(std::countr_zero(rest), kBandwidthClasses);
      if (letter < kBandwidthClasses) set |= static_cast<uint8_t>(1 << letter);
      if (entry.has_other()) io_.index(0, layer_choices);
    }
  }

  // BandInfoEUTRA
  void need_for_gaps() {
    Sequence info(io_, 1);
    io_.skip(io_.number(ue_.bands.size(), 1, kMaxBands));
    if (info.has_other()) sized_bits(kMaxBands);
  }

  // interRAT-Parameters
  void other_technologies() {
    Sequence technologies(io_, 7);
    for (int utra = 0; utra < 4; ++utra) {
      if (technologies.has_other()) other_bands(kMaxBands, 16);
    }
    if (technologies.has_other()) geran();
    for (int cdma2000 = 0; cdma2000 < 2; ++cdma2000) {
      if (!technologies.has_other()) continue;
      other_bands(32, 32);
      io_.skip(2);
    }
  }

  void geran() {
    other_bands(kMaxBands, 16);
    io_.skip(1);
  }

  void other_bands(int most, int named) {
    for (int n = io_.number(1, 1, most); n > 0; --n) io_.extensible_index(0, named);
  }

  void sized_bits(int most) { io_.skip(io_.number(1, 1, most)); }

  void category(int low, int high) { ue_.category = io_.number(fallback_category(category_, high), low, high); }

  void early_band(int& band) {
    const int early = io_.number(std::min(band, kLastEarlyBand), 1, kLastEarlyBand);
    if (io_.reading()) band = early;
  }

  void late_band(Sequence& entry, int& band) {
    if (entry.has(band > kLastEarlyBand)) io_.integer(band, kLastEarlyBand + 1, kLastBand);
  }

  /// fdd-Add-UE-EUTRA-Capabilities and tdd-Add-UE-EUTRA-Capabilities.
  template <class Describe>
  void each_mode(Sequence& fields, Describe describe) {
    for (ModeCapabilities* mode : {&ue_.fdd, &ue_.tdd}) {
      if (fields.has(*mode != common_)) describe(*mode);
    }
  }

  Uper& io_;
  Capabilities& ue_;
  const int category_;  ///< The one to write.
  int first_category_ = 1;
  ModeCapabilities common_;
};

}  // namespace

void describe(Uper& io, Capabilities& capabilities) { CapabilityDescription(io, capabilities).describe(); }

}  // namespace ebb::rrc
