#pragma once

// A transport block to the bits of its codeword and back: CRCs, segmentation, turbo coding, rate matching and
// HARQ combining (TS 36.212 §5.1, as §5.2.2 and §5.3.2 use it). Encoders and decoders are workspaces, one for
// each thread; only their constructors allocate.

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "lte/block.h"
#include "phy/dsp/llr.h"

namespace ebb::phy {

inline constexpr int kMaxCodeBlocks = 16;
/// 256QAM on every element of 100 PRBs.
inline constexpr int kMaxCodedBits = 100 * 12 * 14 * 8;
inline constexpr int kDefaultTurboIterations = 8;

/// How one transport block fills one codeword.
struct CodewordFormat {
  lte::BlockFormat block{};  ///< Of 1 to lte::kMaxBlockBytes whole bytes.
  int coded_bits = 0;        ///< G, a multiple of layers × Q_m.
  int layers = 1;            ///< N_L: 2 for transmit diversity.
  int soft_bits = 0;         ///< N_IR; 0 for no limit, as in the uplink.
};

/// The code blocks of a transport block (§5.1.2).
struct Segmentation {
  int blocks = 0;        ///< C
  int small_blocks = 0;  ///< C−, which come first.
  int small_size = 0;    ///< K−
  int large_size = 0;    ///< K+
  int filler_bits = 0;   ///< F

  /// K_r
  constexpr int size(int r) const { return r < small_blocks ? small_size : large_size; }
  /// ΣK_r, which sizes the control information on a PUSCH.
  constexpr int total_bits() const { return small_blocks * small_size + (blocks - small_blocks) * large_size; }
};

Segmentation segment(int transport_bits);

class TransportEncoder {
 public:
  TransportEncoder();
  TransportEncoder(TransportEncoder&&) noexcept;
  TransportEncoder& operator=(TransportEncoder&&) noexcept;
  ~TransportEncoder();

  /// Writes packed_bytes(format.coded_bits) bytes of `coded`. The last is padded with zeros.
  void encode(const CodewordFormat& format, std::span<const uint8_t> data, std::span<uint8_t> coded);

 private:
  struct Workspace;
  std::unique_ptr<Workspace> workspace_;
};

/// What one HARQ process keeps between transmissions: the soft bits of the code blocks that failed, and the
/// bytes of those that passed. Its memory is reserved at once, and stays untouched until a block fails.
class SoftBuffer {
 public:
  explicit SoftBuffer(int max_transport_bits = 8 * lte::kMaxBlockBytes);
  SoftBuffer(SoftBuffer&&) noexcept;
  SoftBuffer& operator=(SoftBuffer&&) noexcept;
  ~SoftBuffer();

  /// Forgets everything: call it for new data. A block of another size than the last also starts afresh.
  void reset() { transport_bits_ = 0; }

 private:
  friend class TransportDecoder;
  enum class Held : uint8_t { nothing, soft_bits, bytes };
  struct Slot;

  int capacity_;  ///< In code blocks.
  std::unique_ptr<Slot[]> slots_;
  int transport_bits_ = 0;
  std::array<Held, kMaxCodeBlocks> held_{};
};

/// The outcome of one code block.
struct CodeBlockResult {
  bool passed = false;
  int half_iterations = 0;
  uint32_t transport_crc = 0;  ///< The transport block's parity, in its last code block.
};

class TransportDecoder {
 public:
  explicit TransportDecoder(int max_iterations = kDefaultTurboIterations);
  TransportDecoder(TransportDecoder&&) noexcept;
  TransportDecoder& operator=(TransportDecoder&&) noexcept;
  ~TransportDecoder();

  /// Decodes the codeword's G descrambled LLRs, together with what `soft` holds, into format.block.bytes() of
  /// `data`. True if every CRC passed. `soft` is null where there is no HARQ; after a pass it is empty.
  bool decode(const CodewordFormat& format, std::span<const Llr> llrs, SoftBuffer* soft,
              std::span<uint8_t> data);

  /// decode() in steps, to spread a block over threads: begin() returns the number of code blocks; then
  /// decode_block() for each, in any order and on any decoders at once, all with the whole codeword's spans;
  /// then finish() with their results in order.
  static int begin(const CodewordFormat& format, SoftBuffer* soft);
  CodeBlockResult decode_block(const CodewordFormat& format, int index, std::span<const Llr> llrs,
                               SoftBuffer* soft, std::span<uint8_t> data);
  static bool finish(const CodewordFormat& format, std::span<const CodeBlockResult> results, SoftBuffer* soft,
                     std::span<const uint8_t> data);

 private:
  struct Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace ebb::phy
