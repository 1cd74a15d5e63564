// The transmitter against what our receiver had no part in: outside recordings, and the standard's formulas
// where there is no recording.

#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>

#include "config/decode_case.h"
#include "lte/mcs.h"
#include "lte/prach.h"
#include "phy/dsp/ofdm.h"
#include "phy/dsp/vector_math.h"
#include "phy/uplink/control_field.h"
#include "phy/uplink/pucch_code.h"
#include "phy/uplink/rig.h"
#include "radio/sigmf.h"

namespace ebb::test {
namespace {

using phy::Complex;
using Channel = config::Reception::Channel;

/// The value of a key in a line of flat JSON; empty if it has none.
std::string value_of(const std::string& line, const std::string& key) {
  const size_t at = line.find('"' + key + "\":");
  if (at == std::string::npos) return "";
  const size_t start = line.find_first_not_of("\" ", at + key.size() + 3);
  return line.substr(start, line.find_first_of("\",}", start) - start);
}

lte::Bits bits_of(const std::string& text) {
  lte::Bits bits;
  for (const char bit : text) bits.push_back(bit == '1');
  return bits;
}

Samples transmit(const lte::Cell& cell, lte::UeTransmission transmission, int subframes = 1) {
  phy::UplinkTransmitter transmitter(cell);
  const int size = cell.samples_per_subframe();
  Samples samples(subframes * size);
  for (int n = 0; n < subframes; ++n, transmission = {.tti = transmission.tti + 1}) {
    transmitter.transmit(transmission, std::span(samples).subspan(n * size, size));
  }
  return samples;
}

phy::Grid grid_of(const lte::Cell& cell, const Samples& samples) {
  phy::Grid grid(cell);
  phy::OfdmDemodulator(cell, phy::Link::uplink).demodulate(samples, grid);
  return grid;
}

/// What the UE of one line of expected.jsonl sent.
Samples encode_again(const config::DecodeCase& told, const std::string& line, int subframes) {
  lte::UeTransmission sent{.tti = lte::Tti(std::stoi(value_of(line, "tti")))};
  sent.uci = {bits_of(value_of(line, "ack")), bits_of(value_of(line, "ri")), bits_of(value_of(line, "cqi"))};
  std::vector<uint8_t> block;
  const std::string data = value_of(line, "data");
  for (size_t i = 0; i < data.size(); i += 2) block.push_back(std::stoi(data.substr(i, 2), nullptr, 16));

  for (const config::Reception& entry : told.receive) {
    if (entry.channel == Channel::prach) {
      sent.preamble = {lte::prach_occasions(told.cell, sent.tti)[0], std::stoi(value_of(line, "preamble"))};
    } else if (entry.channel == Channel::pucch && std::to_string(entry.pucch.rnti) == value_of(line, "rnti")) {
      sent.pucch = {entry.pucch};
    } else if (entry.channel == Channel::pusch && std::to_string(entry.pusch.rnti) == value_of(line, "rnti")) {
      sent.pusch = {entry.pusch, block};
      sent.pusch->pusch.block = lte::ul_block(entry.mcs, true, entry.pusch.prbs.count);
    }
  }
  return transmit(told.cell, sent, subframes);
}

/// Takes `ours` out of `air` at the gain and the delay, within `delay` ± `reach` samples, that fit best.
/// Returns the power of that gain.
float cancel(const Samples& ours, int delay, int reach, Samples& air) {
  const auto gain_at = [&](int lag) {
    return phy::correlate(std::span(air).subspan(lag), ours.data()) / phy::energy(ours);
  };
  int best = delay;
  for (int lag = std::max(0, delay - reach); lag <= delay + reach; ++lag) {
    if (std::abs(gain_at(lag)) > std::abs(gain_at(best))) best = lag;
  }
  const Complex gain = gain_at(best);
  phy::accumulate(std::span(ours).first(air.size() - best), -gain, &air[best]);
  return phy::power(gain);
}

void expect_only_noise_is_left(const std::filesystem::path& folder) {
  const config::DecodeCase told = config::load_decode_case(folder / "case.yaml");
  const lte::Cell& cell = told.cell;
  Samples air = radio::read_recording(told.recording).channels[0];
  const int subframes = static_cast<int>(air.size()) / cell.samples_per_subframe();
  float weakest = INFINITY;
  std::ifstream expected(folder / "expected.jsonl");
  for (std::string line; std::getline(expected, line);) {
    if (value_of(line, "detected") == "false") continue;
    const std::string advance = value_of(line, "timing_advance");
    const int step = advance.empty() ? 0 : cell.fft_size() / 128;
    weakest = std::min(
        weakest, cancel(encode_again(told, line, subframes), step * std::atoi(advance.c_str()), step, air));
  }

  // The recordings have a PUSCH 32 dB above white noise, a PUCCH 15 dB, and a preamble about as strong as it.
  const float noise = phy::energy(air) / air.size();
  const Channel channel = told.receive[0].channel;
  EXPECT_NEAR(10 * std::log10(weakest / noise),
              channel == Channel::pusch   ? 32
              : channel == Channel::pucch ? 15
                                          : 0,
              1);
  float peak = 0;
  for (const Complex sample : air) peak = std::max(peak, phy::power(sample));
  EXPECT_LT(peak, 18 * noise);
  const phy::Grid grid = grid_of(cell, air);
  for (int symbol = 0; symbol < cell.symbols(); ++symbol) {
    // Towards the end of a long DMRS the recordings' phase strays a little from the formula, as it does when
    // worked out in single precision.
    const bool long_dmrs = channel == Channel::pusch && told.receive[0].pusch.prbs.count > 50 &&
                           symbol % cell.symbols_per_slot() == phy::dmrs_symbol(cell, 0);
    const float limit = 3.5F * noise + (long_dmrs ? weakest / 100 : 0);
    for (int prb = 0; prb < cell.prbs; ++prb) {
      EXPECT_LT(phy::energy(grid.row(symbol).subspan(12 * prb, 12)) / 12, limit) << symbol << " " << prb;
    }
  }
}

TEST(UplinkTransmitter, SendsWhatTheRecordingsHold) {
  const std::filesystem::path vectors = EBB_SOURCE_DIR "/../shared/vectors";
  if (!std::filesystem::is_directory(vectors)) GTEST_SKIP() << "no recordings in " << vectors;
  int cases = 0;
  for (const auto& entry : std::filesystem::directory_iterator(vectors)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with("pu") && !name.starts_with("prach")) continue;
    SCOPED_TRACE(name);
    expect_only_noise_is_left(entry.path());
    ++cases;
  }
  EXPECT_GT(cases, 0);
}

// TS 36.211 §5.7.3, term by term.
TEST(UplinkTransmitter, SendsFormat4AsTheFormulaHasIt) {
  const lte::Cell cell{.prbs = 25,
                       .prach = {.config_index = 48, .root_sequence = 4, .zero_correlation_zone = 4}};
  const Samples samples = transmit(cell, {.tti = lte::Tti(1), .preamble = {{{.first_prb = 19}, 2}}});
  constexpr int kRoot = 3;
  constexpr int kShift = 20;
  constexpr int kStartTs = 30720 - 4832;
  for (int ts = kStartTs - 4; ts < 30720; ts += ts < kStartTs ? 4 : 284) {
    std::complex<double> sum;
    for (int k = 0; k < 139 && ts >= kStartTs && ts < kStartTs + 448 + 4096; ++k) {
      for (int n = 0; n < 139; ++n) {
        const int m = (n + kShift) % 139;
        const double subcarrier = k + 2 + 2 * (19 * 12 - 150 + 0.5);
        sum += std::polar(1.0, M_PI * (-kRoot * m * (m + 1) / 139.0 - 2.0 * n * k / 139 +
                                       2 * subcarrier * (ts - kStartTs - 448) / 4096));
      }
    }
    EXPECT_LT(std::abs(samples[ts / 4] - Complex(sum * std::sqrt(72.0 / 512) / 139.0)), 1e-4) << ts;
  }
}

// TS 36.211 §5.5.3.1: PCI 40 has group 10, whatever Δ_ss, and 48 values take the root q = 17 of length 47.
TEST(UplinkTransmitter, SendsSrsAsTheFormulaHasIt) {
  const lte::Cell cell{.pci = 40, .prbs = 15, .pusch = {.group_assignment = 5}};
  const lte::Srs srs{.symbol = 12, .prbs = {3, 8}, .comb = 1, .cyclic_shift = 3};
  const phy::Grid grid = grid_of(cell, transmit(cell, {.tti = lte::Tti(1), .srs = {{srs, 6.0206F}}}));
  for (int k = 0; k < 48; ++k) {
    const int m = k % 47;
    const Complex wanted = 2.0F * phy::phasor(3 * k / 8.0 - 17 * m * (m + 1) / 94.0);
    EXPECT_LT(std::abs(grid.at(12, 37 + 2 * k) - wanted), 1e-4) << k;
  }
  EXPECT_NEAR(phy::energy(grid.elements()), 4 * 48, 0.01);
}

/// The bits of a HARQ-ACK field, in the order of coding, under a scrambler of zeros.
std::string coded_ack(const std::string& message, int symbols, int bits_per_symbol, int bundled = 0) {
  const phy::ControlRegion region{symbols, 12, {2, 9, 8, 3}};
  const std::vector<uint8_t> scrambling(144);
  std::vector<uint8_t> cells(144);
  phy::ControlField(region, message.size(), bits_per_symbol, scrambling, bundled)
      .write(bits_of(message), cells);
  std::string coded;
  for (int i = 0; i < symbols * bits_per_symbol; ++i) {
    coded +=
        '0' + (cells[region.position(i / bits_per_symbol)] >> (bits_per_symbol - 1 - i % bits_per_symbol) & 1);
  }
  return coded;
}

// Worked by hand from TS 36.212 §5.2.2.6.
TEST(PuschCoding, ScramblesBundledAcks) {
  EXPECT_EQ(coded_ack("1", 3, 2, 1), "000000");
  EXPECT_EQ(coded_ack("1", 3, 2, 2), "010101");
  EXPECT_EQ(coded_ack("0", 3, 4, 7), "111100111111");
  EXPECT_EQ(coded_ack("10", 7, 2, 4), "01010110101001");
}

// o_1 and o_2 enter as the first bit of the second code and the second of the first: the columns M_i,0 and
// M_i,1.
TEST(PuschCoding, DealsLongAcksToTwoCodesInTurn) {
  EXPECT_EQ(coded_ack("0110000000000", 9, 2),
            "1100110010"
            "11111111");

  // Format 3 sends two bits of each code in turn (§5.2.3.1).
  const phy::PucchCode code({}, {}, {.format = lte::PucchFormat::f3, .ack_bits = 13});
  const auto symbols = code.encode(bits_of("0110000000000"));
  const auto scrambler = code.encode(lte::Bits::zeros(13));
  std::string coded;
  for (int i = 0; i < 8; ++i) {
    coded += symbols[i].real() == scrambler[i].real() ? '0' : '1';
    coded += symbols[i].imag() == scrambler[i].imag() ? '0' : '1';
  }
  EXPECT_EQ(coded, "1111001111110011");
}

TEST(PuschCoding, SizesControlInformation) {
  // §5.2.2.6: 3 PRBs at first, 11 symbols, and 392 + 24 bits.
  lte::Pusch pusch{.prbs = {0, 2},
                   .block = {392},
                   .uci = {.ack_bits = 2, .ri_bits = 1},
                   .initial_prbs = 3,
                   .initial_shortened = true};
  const phy::PuschLayout with_data({}, pusch);
  EXPECT_EQ(with_data.ack().symbols, 31);
  EXPECT_EQ(with_data.ri().symbols, 5);
  EXPECT_EQ(with_data.cqi_symbols(20), 47);
  EXPECT_EQ(with_data.codeword(20).coded_bits, 2 * (288 - 5 - 47));

  // §5.2.4.1: against a report of 52 + 8 bits, with β over β_CQI.
  pusch.block = {};
  pusch.uci.cqi_bits = {52, 56};
  const phy::PuschLayout alone({}, pusch);
  EXPECT_EQ(alone.ack().symbols, 88);
  EXPECT_EQ(alone.ri().symbols, 14);
  EXPECT_EQ(alone.cqi_symbols(56), 288 - 14);
}

}  // namespace
}  // namespace ebb::test
