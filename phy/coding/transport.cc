#include "phy/coding/transport.h"

#include <algorithm>
#include <cassert>

#include "phy/coding/crc.h"
#include "phy/coding/rate_matching.h"
#include "phy/coding/turbo_decoder.h"
#include "phy/coding/turbo_encoder.h"

namespace ebb::phy {
namespace {

constexpr int kCrcBits = 24;
constexpr int kCrcBytes = kCrcBits / 8;

/// One code block's share of a transport block and of its codeword.
struct CodeBlock {
  CircularBuffer::Shape shape{};
  int filler_bytes = 0;
  int data_first = 0;  ///< In bytes, as is data_size.
  int data_size = 0;
  bool has_transport_crc = false;  ///< It follows the data.
  bool has_own_crc = false;
  int coded_first = 0;
  int coded_size = 0;  ///< E

  int data_end() const { return filler_bytes + data_size; }
};

CodeBlock code_block(const CodewordFormat& format, const Segmentation& segmentation, int r) {
  const int count = segmentation.blocks;
  const int size = segmentation.size(r);
  const int fillers = r == 0 ? segmentation.filler_bits : 0;
  const int own_crc_bits = count > 1 ? kCrcBits : 0;
  const int small_before = std::min(r, segmentation.small_blocks);
  const int bits_before = small_before * segmentation.small_size + (r - small_before) * segmentation.large_size;
  const bool last = r == count - 1;

  // §5.1.4.1.2: the later blocks take the symbols that are left over.
  const int unit = format.layers * lte::bits_per_symbol(format.block.modulation);
  const int share = format.coded_bits / unit / count;
  const int short_blocks = count - format.coded_bits / unit % count;
  return {.shape = {.size = size, .fillers = fillers, .limit = format.soft_bits / count, .rv = format.block.rv},
          .filler_bytes = fillers / 8,
          .data_first = (bits_before - r * own_crc_bits - segmentation.filler_bits + fillers) / 8,
          .data_size = (size - fillers - own_crc_bits - (last ? kCrcBits : 0)) / 8,
          .has_transport_crc = last,
          .has_own_crc = count > 1,
          .coded_first = unit * (r * share + std::max(r - short_blocks, 0)),
          .coded_size = unit * (share + (r < short_blocks ? 0 : 1))};
}

void put_crc(uint32_t parity, uint8_t* bytes) {
  for (int i = 0; i < kCrcBytes; ++i) bytes[i] = static_cast<uint8_t>(parity >> 8 * (kCrcBytes - 1 - i));
}

uint32_t get_crc(const uint8_t* bytes) { return bytes[0] << 16 | bytes[1] << 8 | bytes[2]; }

}  // namespace

Segmentation segment(int transport_bits) {
  int bits = transport_bits + kCrcBits;
  if (bits <= kMaxCodeBlockBits) {
    const int size = qpp_at_least(bits).size;
    return {.blocks = 1, .large_size = size, .filler_bits = size - bits};
  }
  constexpr int kPayload = kMaxCodeBlockBits - kCrcBits;
  constexpr int kSizeStep = 64;  // Between the sizes above 2048, which are all that occur here.
  const int blocks = (bits + kPayload - 1) / kPayload;
  bits += blocks * kCrcBits;
  const int large_size = qpp_at_least((bits + blocks - 1) / blocks).size;
  const int surplus = blocks * large_size - bits;
  return {.blocks = blocks,
          .small_blocks = surplus / kSizeStep,
          .small_size = large_size - kSizeStep,
          .large_size = large_size,
          .filler_bits = surplus % kSizeStep};
}

struct TransportEncoder::Workspace {
  TurboEncoder turbo;
  CircularBuffer buffer;
  TurboCodeword codeword;
  Padded<uint8_t, packed_bytes(kMaxCodedBits)> coded;
};

TransportEncoder::TransportEncoder() : workspace_(std::make_unique<Workspace>()) {}
TransportEncoder::TransportEncoder(TransportEncoder&&) noexcept = default;
TransportEncoder& TransportEncoder::operator=(TransportEncoder&&) noexcept = default;
TransportEncoder::~TransportEncoder() = default;

void TransportEncoder::encode(const CodewordFormat& format, std::span<const uint8_t> data,
                              std::span<uint8_t> coded) {
  const int coded_bytes = packed_bytes(format.coded_bits);
  assert(format.coded_bits <= kMaxCodedBits && std::ssize(coded) >= coded_bytes);
  Workspace& work = *workspace_;
  data = data.first(format.block.bytes());
  const Segmentation segmentation = segment(format.block.bits);
  for (int r = 0; r < segmentation.blocks; ++r) {
    const CodeBlock block = code_block(format, segmentation, r);
    uint8_t* bytes = work.codeword[0].data();
    std::fill_n(bytes, block.filler_bytes, 0);
    std::copy_n(&data[block.data_first], block.data_size, bytes + block.filler_bytes);
    if (block.has_transport_crc) put_crc(crc(Crc::crc24a, data), bytes + block.data_end());
    if (block.has_own_crc) {
      const int covered = block.shape.size / 8 - kCrcBytes;
      put_crc(crc(Crc::crc24b, std::span(bytes, covered)), bytes + covered);
    }
    work.turbo.encode(block.shape.size, work.codeword);
    work.buffer.reshape(block.shape);
    select_bits(work.buffer, work.codeword, block.coded_size, work.coded.data(), block.coded_first);
  }
  work.coded[format.coded_bits / 8] &= static_cast<uint8_t>(0xFF00 >> format.coded_bits % 8);
  std::copy_n(work.coded.data(), coded_bytes, coded.begin());
}

/// A code block's soft bits or, once it has passed, its bytes in their place.
struct SoftBuffer::Slot {
  SoftCircle circle;

  uint8_t* bytes() { return reinterpret_cast<uint8_t*>(circle.data()); }
};

SoftBuffer::SoftBuffer(int max_transport_bits)
    : capacity_(segment(max_transport_bits).blocks),
      slots_(std::make_unique_for_overwrite<Slot[]>(capacity_)) {}
SoftBuffer::SoftBuffer(SoftBuffer&&) noexcept = default;
SoftBuffer& SoftBuffer::operator=(SoftBuffer&&) noexcept = default;
SoftBuffer::~SoftBuffer() = default;

struct TransportDecoder::Workspace {
  int max_iterations = 0;
  TurboDecoder turbo;
  CircularBuffer buffer;
  SoftCircle circle{};
  SoftCodeword codeword{};
  PackedStream block{};
};

TransportDecoder::TransportDecoder(int max_iterations) : workspace_(std::make_unique<Workspace>()) {
  workspace_->max_iterations = max_iterations;
}
TransportDecoder::TransportDecoder(TransportDecoder&&) noexcept = default;
TransportDecoder& TransportDecoder::operator=(TransportDecoder&&) noexcept = default;
TransportDecoder::~TransportDecoder() = default;

bool TransportDecoder::decode(const CodewordFormat& format, std::span<const Llr> llrs, SoftBuffer* soft,
                              std::span<uint8_t> data) {
  std::array<CodeBlockResult, kMaxCodeBlocks> results;
  const int blocks = begin(format, soft);
  for (int r = 0; r < blocks; ++r) {
    results[r] = decode_block(format, r, llrs, soft, data);
    if (!results[r].passed && soft == nullptr) return false;
  }
  return finish(format, std::span(results).first(blocks), soft, data);
}

int TransportDecoder::begin(const CodewordFormat& format, SoftBuffer* soft) {
  const int blocks = segment(format.block.bits).blocks;
  assert(blocks <= (soft != nullptr ? soft->capacity_ : kMaxCodeBlocks));
  if (soft != nullptr && soft->transport_bits_ != format.block.bits) {
    soft->transport_bits_ = format.block.bits;
    soft->held_.fill(SoftBuffer::Held::nothing);
  }
  return blocks;
}

CodeBlockResult TransportDecoder::decode_block(const CodewordFormat& format, int index,
                                               std::span<const Llr> llrs, SoftBuffer* soft,
                                               std::span<uint8_t> data) {
  using Held = SoftBuffer::Held;
  Workspace& work = *workspace_;
  const CodeBlock block = code_block(format, segment(format.block.bits), index);
  const auto deliver = [&](const uint8_t* bytes, int half_iterations) {
    std::copy_n(bytes, block.data_size, &data[block.data_first]);
    return CodeBlockResult{true, half_iterations,
                           block.has_transport_crc ? get_crc(bytes + block.data_size) : 0};
  };
  const Held held = soft != nullptr ? soft->held_[index] : Held::nothing;
  if (held == Held::bytes) return deliver(soft->slots_[index].bytes(), 0);

  work.buffer.reshape(block.shape);
  const int circle_bits = work.buffer.column_start(CircularBuffer::kColumns);
  SoftCircle& circle = held == Held::soft_bits ? soft->slots_[index].circle : work.circle;
  if (held == Held::nothing) std::fill_n(circle.data(), circle_bits, 0);
  combine_soft_bits(work.buffer, llrs.subspan(block.coded_first, block.coded_size), circle);
  deinterleave_soft_bits(work.buffer, circle, work.codeword);

  const int received = std::clamp(block.coded_size, 1, work.buffer.length());
  const TurboTask task{.size = block.shape.size,
                       .code_rate = static_cast<float>(block.shape.size) / static_cast<float>(received),
                       .max_iterations = work.max_iterations,
                       .crc = block.has_own_crc ? Crc::crc24b : Crc::crc24a};
  const TurboResult result = work.turbo.decode(task, work.codeword, work.block);
  if (result.passed) return deliver(&work.block[block.filler_bytes], result.half_iterations);
  if (soft != nullptr && held == Held::nothing) {
    std::copy_n(circle.data(), circle_bits, soft->slots_[index].circle.data());
    soft->held_[index] = Held::soft_bits;
  }
  return {.half_iterations = result.half_iterations};
}

bool TransportDecoder::finish(const CodewordFormat& format, std::span<const CodeBlockResult> results,
                              SoftBuffer* soft, std::span<const uint8_t> data) {
  if (std::all_of(results.begin(), results.end(),
                  [](const CodeBlockResult& result) { return result.passed; })) {
    // If the transport block's CRC fails now, any code block may be the one that passed by chance: keep none.
    if (soft != nullptr) soft->reset();
    return results.size() == 1 ||
           crc(Crc::crc24a, data.first(format.block.bytes())) == results.back().transport_crc;
  }
  if (soft == nullptr) return false;
  const Segmentation segmentation = segment(format.block.bits);
  for (int r = 0; r < segmentation.blocks; ++r) {
    if (!results[r].passed || soft->held_[r] == SoftBuffer::Held::bytes) continue;
    const CodeBlock block = code_block(format, segmentation, r);
    uint8_t* bytes = soft->slots_[r].bytes();
    put_crc(results[r].transport_crc, std::copy_n(&data[block.data_first], block.data_size, bytes));
    soft->held_[r] = SoftBuffer::Held::bytes;
  }
  return false;
}

}  // namespace ebb::phy
