#include "lte/csi.h"

#include <algorithm>

namespace ebb::lte {
namespace {

constexpr Modulation kQpsk = Modulation::qpsk;
constexpr Modulation kQam16 = Modulation::qam16;
constexpr Modulation kQam64 = Modulation::qam64;
constexpr Modulation kQam256 = Modulation::qam256;

// clang-format off
constexpr std::array<CqiEntry, kMaxCqi + 1> kCqis = {{
    {kQpsk, 0}, {kQpsk, 78}, {kQpsk, 120}, {kQpsk, 193}, {kQpsk, 308}, {kQpsk, 449}, {kQpsk, 602},
    {kQam16, 378}, {kQam16, 490}, {kQam16, 616},
    {kQam64, 466}, {kQam64, 567}, {kQam64, 666}, {kQam64, 772}, {kQam64, 873}, {kQam64, 948}}};
constexpr std::array<CqiEntry, kMaxCqi + 1> kQam256Cqis = {{
    {kQpsk, 0}, {kQpsk, 78}, {kQpsk, 193}, {kQpsk, 449},
    {kQam16, 378}, {kQam16, 490}, {kQam16, 616},
    {kQam64, 466}, {kQam64, 567}, {kQam64, 666}, {kQam64, 772}, {kQam64, 873},
    {kQam256, 711}, {kQam256, 797}, {kQam256, 885}, {kQam256, 948}}};
// clang-format on

// FDD's index 317 is reserved: the period of 1 only holds its place.
constexpr std::array kFddPeriods = {2, 5, 10, 20, 40, 80, 160, 1, 32, 64, 128};
constexpr std::array kTddPeriods = {1, 5, 10, 20, 40, 80, 160};
constexpr int kRiOffsets = 161;
constexpr int kRiMultiples = 6;

constexpr int kCqiBits = 4;
constexpr int kSpatialBits = 3;
constexpr int kSubbandBits = 2;

int pmi_bits(int transmission_mode, int rank) { return transmission_mode != 4 ? 0 : rank == 1 ? 2 : 1; }
int reported_codewords(int transmission_mode, int rank) { return transmission_mode == 4 ? rank : 1; }
int field(const Bits& bits, int first, int width) { return static_cast<int>(bits.field(first, width)); }

}  // namespace

CqiEntry cqi_entry(int cqi, bool qam256) { return (qam256 ? kQam256Cqis : kCqis)[cqi]; }

std::optional<Periodicity> cqi_periodicity(Duplex duplex, int config_index) {
  if (duplex == Duplex::tdd) return periodicity_at(kTddPeriods, config_index);
  return config_index == 317 ? std::nullopt : periodicity_at(kFddPeriods, config_index);
}

std::optional<int> cqi_config_index(Duplex duplex, Periodicity periodicity) {
  if (duplex == Duplex::tdd) return index_of(kTddPeriods, periodicity);
  return periodicity.period == 1 ? std::nullopt : index_of(kFddPeriods, periodicity);
}

std::optional<RiTiming> ri_timing(int config_index) {
  if (config_index < 0 || config_index >= kRiMultiples * kRiOffsets) return std::nullopt;
  return RiTiming{1 << (config_index / kRiOffsets), config_index % kRiOffsets};
}

std::optional<int> ri_config_index(RiTiming timing) {
  if (timing.lead < 0 || timing.lead >= kRiOffsets) return std::nullopt;
  for (int row = 0; row < kRiMultiples; ++row) {
    if (timing.multiple == 1 << row) return row * kRiOffsets + timing.lead;
  }
  return std::nullopt;
}

PeriodicReport periodic_report_due(Duplex duplex, const CsiResource& resource, Tti tti) {
  const auto cqi = cqi_periodicity(duplex, resource.cqi_config_index);
  if (!cqi) return PeriodicReport::none;
  const auto ri = resource.ri_config_index ? ri_timing(*resource.ri_config_index) : std::nullopt;
  if (ri && Periodicity{cqi->period * ri->multiple, cqi->offset - ri->lead}.is_due(tti))
    return PeriodicReport::ri;
  return cqi->is_due(tti) ? PeriodicReport::cqi : PeriodicReport::none;
}

int periodic_cqi_bits(int transmission_mode, int rank) {
  return kCqiBits + kSpatialBits * (reported_codewords(transmission_mode, rank) - 1) +
         pmi_bits(transmission_mode, rank);
}

Bits pack_periodic_cqi(int transmission_mode, const CsiReport& report) {
  Bits bits(report.cqi[0], kCqiBits);
  if (reported_codewords(transmission_mode, report.rank) == 2) {
    // TS 36.213 Table 7.2-2 is two's complement.
    bits.append(std::clamp(report.cqi[0] - report.cqi[1], -4, 3), kSpatialBits);
  }
  bits.append(report.pmi, pmi_bits(transmission_mode, report.rank));
  return bits;
}

CsiReport unpack_periodic_cqi(int transmission_mode, int rank, const Bits& bits) {
  CsiReport report{.rank = rank};
  report.cqi[0] = field(bits, 0, kCqiBits);
  if (reported_codewords(transmission_mode, rank) == 2) {
    const int difference = (field(bits, kCqiBits, kSpatialBits) + 4) % 8 - 4;
    report.cqi[1] = std::clamp(report.cqi[0] - difference, 0, kMaxCqi);
  }
  const int width = pmi_bits(transmission_mode, rank);
  report.pmi = field(bits, bits.size() - width, width);
  return report;
}

int aperiodic_cqi_bits(int cell_prbs, int transmission_mode, int rank) {
  return reported_codewords(transmission_mode, rank) * (kCqiBits + kSubbandBits * subband_count(cell_prbs)) +
         pmi_bits(transmission_mode, rank);
}

Bits pack_aperiodic_cqi(int cell_prbs, int transmission_mode, const CsiReport& report) {
  Bits bits;
  for (int codeword = 0; codeword < reported_codewords(transmission_mode, report.rank); ++codeword) {
    bits.append(report.cqi[codeword], kCqiBits);
    for (int subband = 0; subband < subband_count(cell_prbs); ++subband) {
      // TS 36.213 Table 7.2.1-2: -1 is sent as 3.
      bits.append(std::clamp(report.subband_cqi[codeword][subband] - report.cqi[codeword], -1, 2),
                  kSubbandBits);
    }
  }
  bits.append(report.pmi, pmi_bits(transmission_mode, report.rank));
  return bits;
}

CsiReport unpack_aperiodic_cqi(int cell_prbs, int transmission_mode, int rank, const Bits& bits) {
  CsiReport report{.rank = rank};
  int at = 0;
  for (int codeword = 0; codeword < reported_codewords(transmission_mode, rank); ++codeword) {
    report.cqi[codeword] = field(bits, at, kCqiBits);
    at += kCqiBits;
    for (int subband = 0; subband < subband_count(cell_prbs); ++subband, at += kSubbandBits) {
      const int offset = (field(bits, at, kSubbandBits) + 1) % 4 - 1;
      report.subband_cqi[codeword][subband] = std::clamp(report.cqi[codeword] + offset, 0, kMaxCqi);
    }
  }
  report.pmi = field(bits, at, pmi_bits(transmission_mode, rank));
  return report;
}

}  // namespace ebb::lte
