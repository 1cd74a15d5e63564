// Times the bit-level kernels one by one. Name a SIMD target after the benchmark's own options to hold them to
// it.

#include <benchmark/benchmark.h>

#include <cstdio>

#include "phy/coding/convolutional.h"
#include "phy/coding/rate_matching.h"
#include "phy/coding/reed_muller.h"
#include "phy/coding/reference.h"
#include "phy/coding/turbo_encoder.h"
#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"
#include "phy/dsp/simd.h"

namespace ebb::phy {
namespace {

using benchmark::State;

/// The data symbols of a PUSCH on 100 PRBs.
constexpr int kSymbols = 14400;

std::mt19937 random;

int argument(const State& state, int index) { return static_cast<int>(state.range(index)); }
std::vector<uint8_t> random_bytes(int bits) { return reference::pack(reference::random_bits(random, bits)); }
std::vector<Llr> received(const reference::BitString& bits, int ec_n0_db) {
  return reference::quantize(reference::through_noise(bits, static_cast<float>(ec_n0_db), random));
}

void crc_24(State& state) {
  const auto bytes = random_bytes(argument(state, 0));
  while (state.KeepRunning()) benchmark::DoNotOptimize(crc(Crc::crc24a, bytes));
}
BENCHMARK(crc_24)->ArgName("bits")->Arg(1000)->Arg(75376);

void scramble_bits(State& state) {
  auto bytes = random_bytes(argument(state, 0));
  while (state.KeepRunning()) scramble(0x12345, bytes);
}
BENCHMARK(scramble_bits)->ArgName("bits")->Arg(440)->Arg(6 * kSymbols);

void descramble_llrs(State& state) {
  std::vector<Llr> llrs(6 * kSymbols);
  while (state.KeepRunning()) descramble(0x12345, llrs);
}
BENCHMARK(descramble_llrs);

void modulate_symbols(State& state) {
  const auto bits = random_bytes(8 * kSymbols);
  std::vector<std::complex<float>> symbols(kSymbols);
  while (state.KeepRunning()) modulate(lte::Modulation{argument(state, 0)}, bits, 1, symbols);
}
BENCHMARK(modulate_symbols)->ArgName("Qm")->DenseRange(2, 8, 2);

void demap_symbols(State& state) {
  const lte::Modulation modulation{argument(state, 0)};
  std::vector<std::complex<float>> symbols(kSymbols);
  std::vector<Llr> llrs(8 * kSymbols);
  modulate(modulation, random_bytes(8 * kSymbols), 1, symbols);
  while (state.KeepRunning()) demap(modulation, symbols, 100, llrs);
}
BENCHMARK(demap_symbols)->ArgName("Qm")->DenseRange(2, 8, 2);

void encode_dci(State& state) {
  const lte::Bits payload(random(), 48);
  std::array<uint8_t, 36> coded{};
  while (state.KeepRunning()) convolutional_encode(attach_crc(Crc::crc16, payload, 70), coded);
}
BENCHMARK(encode_dci);

void decode_dci(State& state) {
  std::vector<std::vector<Llr>> candidates(64);
  for (auto& llrs : candidates) {
    llrs =
        received(reference::convolutional_encode(reference::random_bits(random, 47), 288), argument(state, 0));
  }
  for (size_t i = 0; state.KeepRunning(); ++i) convolutional_decode(candidates[i % candidates.size()], 47);
}
BENCHMARK(decode_dci)->ArgName("dB")->Arg(5)->Arg(-20);

void decode_reed_muller(State& state) {
  const auto soft = reference::through_noise(reference::random_bits(random, 20), 0, random);
  while (state.KeepRunning()) block_decode(BlockCode::rm20, soft, argument(state, 0));
}
BENCHMARK(decode_reed_muller)->ArgName("bits")->Arg(4)->Arg(11)->Arg(13);

void turbo_encode(State& state) {
  TurboEncoder encoder;
  TurboCodeword codeword{};
  while (state.KeepRunning()) encoder.encode(5824, codeword);
}
BENCHMARK(turbo_encode);

void rate_match(State& state) {
  CircularBuffer buffer;
  buffer.reshape({.size = 5824});
  const TurboCodeword codeword{};
  PackedStream coded{};
  while (state.KeepRunning()) select_bits(buffer, codeword, 6648, coded.data(), 2);
}
BENCHMARK(rate_match);

void rate_dematch(State& state) {
  CircularBuffer buffer;
  buffer.reshape({.size = 5824});
  const std::vector<Llr> llrs(6648);
  SoftCircle circle{};
  SoftCodeword codeword{};
  while (state.KeepRunning()) {
    combine_soft_bits(buffer, llrs, circle);
    deinterleave_soft_bits(buffer, circle, codeword);
  }
}
BENCHMARK(rate_dematch);

CodewordFormat format_of(const State& state) {
  return {{argument(state, 0), lte::Modulation::qpsk}, argument(state, 1)};
}

void encode_transport_block(State& state) {
  const CodewordFormat format = format_of(state);
  const auto data = random_bytes(format.block.bits);
  std::vector<uint8_t> coded(packed_bytes(format.coded_bits));
  TransportEncoder encoder;
  while (state.KeepRunning()) encoder.encode(format, data, coded);
}
BENCHMARK(encode_transport_block)
    ->ArgNames({"bits", "G"})
    ->Args({256, 864})
    ->Args({2216, 3456})
    ->Args({75376, 6 * kSymbols});

void decode_transport_block(State& state) {
  const CodewordFormat format = format_of(state);
  const auto sent = reference::random_bits(random, format.block.bits);
  const auto llrs = received(reference::encode_transport_block(format, sent), argument(state, 2));
  std::vector<uint8_t> data(format.block.bytes());
  TransportDecoder decoder;
  SoftBuffer soft;
  while (state.KeepRunning()) {
    soft.reset();
    state.counters["passed"] = decoder.decode(format, llrs, &soft, data) ? 1 : 0;
  }
}
BENCHMARK(decode_transport_block)
    ->ArgNames({"bits", "G", "dB"})
    ->Args({256, 864, -2})
    ->Args({2216, 3456, 2})
    ->ArgsProduct({{75376}, {6 * kSymbols}, {12, 4, 0}});

}  // namespace
}  // namespace ebb::phy

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (argc > 1 && !ebb::phy::hold_simd_target(argv[1])) {
    std::fprintf(stderr, "%s is not a SIMD target of this CPU\n", argv[1]);
    return 2;
  }
  benchmark::AddCustomContext("simd", std::string(ebb::phy::simd_target()));
  benchmark::RunSpecifiedBenchmarks();
}
