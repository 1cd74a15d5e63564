#include "phy/coding/rate_matching.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/coding/rate_matching.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "phy/coding/shuffle-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

using Bytes = hn::ScalableTag<uint8_t>;
constexpr int kLanes = hn::MaxLanes(Bytes());

/// One byte of every row of a matrix of packed bits, so that a column is one bit of consecutive bytes.
using Plane = Padded<uint8_t, 2 * sub_block_rows(kMaxStreamBits)>;
struct Planes {
  std::array<Plane, 4> systematic;
  std::array<Plane, 4> parity;  ///< The rows of the two parities alternate.
};

void make_planes(const CircularBuffer& buffer, const TurboCodeword& codeword, Planes& planes) {
  const Bytes d;
  TurboCodeword matrices;
  for (int stream = 0; stream < 3; ++stream) {
    // The second parity is read one bit further on.
    const int dummies = buffer.dummies() - (stream == 2 ? 1 : 0);
    copy_bits(codeword[stream].data(), -dummies, matrices[stream].data(), 0, kSubBlockColumns * buffer.rows());
  }
  for (int row = 0; row < buffer.rows(); row += kLanes) {
    hn::Vec<Bytes> bytes[3][4];
#pragma GCC unroll 3
    for (int stream = 0; stream < 3; ++stream) {
      auto& [first, second, third, fourth] = bytes[stream];
      LoadInterleaved4(d, &matrices[stream][4 * row], first, second, third, fourth);
    }
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      Store(bytes[0][i], d, &planes.systematic[i][row]);
      StoreInterleaved2(bytes[1][i], bytes[2][i], d, &planes.parity[i][2 * row]);
    }
  }
  buffer.for_each_stray(false, [&planes](int column, int element, int slot) {
    Plane& plane = planes.parity[column / 8];
    plane[slot] ^= static_cast<uint8_t>((plane[slot] ^ plane[element]) & 0x80 >> column % 8);
  });
}

/// Packs one bit of `count` consecutive bytes into `out`, from bit `position` on.
HWY_INLINE void append_column(const uint8_t* bytes, uint8_t bit, int count, uint8_t* out, int position) {
  const Bytes d;
  const int kept = position & 7;
  out += position >> 3;
  const uint8_t earlier = out[0];
  for (int i = 0; i < kept + count; i += kLanes) {
    StoreMaskBits(d, TestBit(in_packing_order(d, LoadU(d, bytes - kept + i)), Set(d, bit)), out + (i >> 3));
  }
  out[0] = keep_first_bits(earlier, out[0], kept);
}

void select(const CircularBuffer& buffer, const TurboCodeword& codeword, int count, uint8_t* out,
            int position) {
  Planes planes;
  make_planes(buffer, codeword, planes);
  int at = buffer.first();
  unsigned j = 0;
  for (const int end = position + count; position < end;) {
    while (buffer.column_start(j + 1) <= at) ++j;
    const int run = std::min(std::min(buffer.column_start(j + 1), buffer.length()) - at, end - position);
    const unsigned column = kColumnOrder[j % kSubBlockColumns];
    const Plane& plane = (j < kSubBlockColumns ? planes.systematic : planes.parity)[column / 8];
    append_column(&plane[buffer.nulls(j) + at - buffer.column_start(j)],
                  static_cast<uint8_t>(0x80 >> column % 8), run, out, position);
    position += run;
    at += run;
    if (at == buffer.length()) at = j = 0;
  }
}

void combine(const CircularBuffer& buffer, std::span<const Llr> llrs, SoftCircle& circle) {
  const hn::ScalableTag<Llr> d;
  for (int at = buffer.first(); !llrs.empty(); at = 0) {
    const int run = std::min(buffer.length() - at, static_cast<int>(llrs.size()));
    Llr* sums = &circle[at];
    int i = 0;
    for (; i + kLanes <= run; i += kLanes)
      StoreU(SaturatedAdd(LoadU(d, sums + i), LoadU(d, &llrs[i])), d, sums + i);
    std::array<Llr, kLanes> last{};
    std::copy(llrs.begin() + i, llrs.begin() + run, last.begin());
    StoreU(SaturatedAdd(LoadU(d, sums + i), LoadU(d, last.data())), d, sums + i);
    llrs = llrs.subspan(run);
  }
}

/// Turns 32 columns of the circular buffer into rows, which go to `even` and `odd` in turn, `stride` apart in
/// each. What lands in the place of a null bit is of no meaning.
void columns_to_rows(const CircularBuffer& buffer, const SoftCircle& circle, int first_column, int rows,
                     Llr* even, Llr* odd, int stride) {
  const hn::CappedTag<Llr, kSubBlockColumns> d;
  std::array<const Llr*, kSubBlockColumns> columns;
  for (int j = 0; j < kSubBlockColumns; ++j) {
    columns[kColumnOrder[j]] = &circle[buffer.column_start(first_column + j) - buffer.nulls(first_column + j)];
  }
  for (int row = 0; row < rows; row += kTile) {
    for (size_t column = 0; column < kSubBlockColumns; column += Lanes(d)) {
      hn::Vec<decltype(d)> tile[kTile];
      load_transposed(d, &columns[column], row, tile);
#pragma GCC unroll 16
      for (int i = 0; i < kTile; ++i)
        StoreU(tile[i], d, (i % 2 == 0 ? even : odd) + (row / 2 + i / 2) * stride + column);
    }
  }
}

void deinterleave(const CircularBuffer& buffer, const SoftCircle& circle, SoftCodeword& codeword) {
  constexpr int kRow = kSubBlockColumns;
  Llr* systematic = &codeword[0][-buffer.dummies()];
  const std::array parities{&codeword[1][-buffer.dummies()], &codeword[2][1 - buffer.dummies()]};
  columns_to_rows(buffer, circle, 0, buffer.rows(), systematic, systematic + kRow, 2 * kRow);
  columns_to_rows(buffer, circle, kSubBlockColumns, 2 * buffer.rows(), parities[0], parities[1], kRow);
  buffer.for_each_stray(true, [&parities](int column, int element, int slot) {
    parities[1][element / 2 * kRow + column] = parities[slot % 2][slot / 2 * kRow + column];
  });
  for (int stream = 0; stream < 2; ++stream)
    std::fill_n(codeword[stream].data(), buffer.shape().fillers, kMaxLlr);
}

}  // namespace
}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

void CircularBuffer::reshape(const Shape& shape) {
  if (shape == shape_) return;
  shape_ = shape;
  for (int j = 0; j < kSubBlockColumns; ++j) {
    const int column = kColumnOrder[j];
    nulls_[j] = sub_block_rows(dummies() + shape.fillers - column);
    nulls_[kSubBlockColumns + j] = nulls_[j] + (column + 1 < dummies() ? 1 : 0);
  }
  for (int j = 0; j < kColumns; ++j)
    starts_[j + 1] = starts_[j] + (j < kSubBlockColumns ? 1 : 2) * rows() - nulls_[j];
  --starts_[kColumns];  // The second parity ends on its first dummy bit.

  const int whole = 3 * kSubBlockColumns * rows();
  const int limit = shape.limit == 0 ? whole : std::min(shape.limit, whole);
  const int k0 = rows() * (2 * ((limit + 8 * rows() - 1) / (8 * rows())) * shape.rv + 2);
  length_ = std::max(bits_before(limit), 1);
  first_ = bits_before(k0 % limit) % length_;
}

/// How many of w(0) to w(k − 1) are not null.
int CircularBuffer::bits_before(int k) const {
  const int systematic = kSubBlockColumns * rows();
  if (k == 3 * systematic) return starts_[kColumns];
  if (k < systematic) return starts_[k / rows()] + std::max(k % rows() - nulls_[k / rows()], 0);
  const int j = (k - systematic) / (2 * rows());
  const int element = (k - systematic) % (2 * rows());
  const int second_nulls = nulls_[kSubBlockColumns + j] - nulls_[j];
  return starts_[kSubBlockColumns + j] + std::max((element + 1) / 2 - nulls_[j], 0) +
         std::max(element / 2 - second_nulls, 0);
}

HWY_EXPORT(select);
HWY_EXPORT(combine);
HWY_EXPORT(deinterleave);

void select_bits(const CircularBuffer& buffer, const TurboCodeword& codeword, int count, uint8_t* out,
                 int position) {
  HWY_DYNAMIC_DISPATCH(select)(buffer, codeword, count, out, position);
}

void combine_soft_bits(const CircularBuffer& buffer, std::span<const Llr> llrs, SoftCircle& circle) {
  HWY_DYNAMIC_DISPATCH(combine)(buffer, llrs, circle);
}

void deinterleave_soft_bits(const CircularBuffer& buffer, const SoftCircle& circle, SoftCodeword& codeword) {
  HWY_DYNAMIC_DISPATCH(deinterleave)(buffer, circle, codeword);
}

}  // namespace ebb::phy
#endif
