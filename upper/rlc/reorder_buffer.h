#pragma once

#include <array>
#include <cstdint>

#include "upper/rlc/entity.h"
#include "upper/rlc/pdu.h"
#include "upper/rlc/ring.h"

namespace ebb::rlc {

/// Where whole SDUs go, and where mishaps are counted.
struct Outlet {
  SduSink sink;
  Stats& stats;
};

/// Puts PDUs and their segments in order, and joins their pieces into SDUs. Bytes that come in order pass
/// straight through, so a full buffer never keeps out the PDU that would empty it. Sequence numbers do not wrap
/// here.
class ReorderBuffer {
 public:
  explicit ReorderBuffer(int bytes);
  void clear();

  /// The first PDU that is awaited: VR(R) or VR(UR).
  int64_t next() const { return pdus_.first(); }
  /// One past the highest that was seen: VR(H) or VR(UH).
  int64_t end() const { return pdus_.end(); }
  bool is_complete(int64_t sn) const { return sn < next() || (sn < end() && pdus_[sn].is_complete()); }

  /// `sn` lies less than kAmWindow from next() on. False if it holds no byte that is new.
  bool add(int64_t sn, const DataPdu& pdu, const Outlet& outlet);
  /// Stops waiting for the PDUs before `sn`.
  void give_up_before(int64_t sn, const Outlet& outlet);

  /// How many runs of bytes an incomplete PDU lacks; 0 if it lacks all.
  int gaps(int64_t sn) const { return pdus_[sn].gaps; }
  /// Calls visit(first, last) for each of those, with kToTheEnd for the PDU's last byte.
  template <class Visit>
  void for_each_gap(int64_t sn, Visit visit) const {
    const Pdu& pdu = pdus_[sn];
    int at = pdu.passed;
    for (int i = pdu.first_chunk; i != kNone; i = chunks_[i].next) {
      if (chunks_[i].offset > at) visit(at, chunks_[i].offset - 1);
      at = chunks_[i].end();
    }
    if (at != pdu.size) visit(at, kToTheEnd);
  }

 private:
  static constexpr int kNone = -1;

  /// Early bytes of one SDU in one PDU.
  struct Chunk {
    int next;
    uint16_t offset;
    uint8_t size;
    bool starts_sdu : 1;
    bool ends_sdu : 1;
    std::array<uint8_t, 120> bytes;

    int end() const { return offset + size; }
  };
  struct Pdu {
    int size = kNone;  ///< Known from its last segment.
    int reach = 0;     ///< The end of the furthest segment seen.
    int passed = 0;    ///< The bytes before this have been handed on.
    int received = 0;
    int first_chunk = kNone;  ///< A list in order of offset.
    int chunks = 0;
    int gaps = 0;

    bool is_complete() const { return received == size; }
  };

  /// `link` is a place in the PDU's list no later than `offset`, and is moved on. False if room ran out.
  bool add_piece(Pdu& pdu, bool is_next, int offset, const Piece& piece, int*& link, const Outlet& outlet);
  bool store(Pdu& pdu, int offset, const Piece& piece, int& link);
  void free_first_chunk(Pdu& pdu);
  /// Hands on the chunks that follow what has been.
  void pass_on(Pdu& pdu, const Outlet& outlet);
  void advance(const Outlet& outlet);
  void join(const Piece& piece, const Outlet& outlet);
  void abandon_sdu(const Outlet& outlet);

  Ring<Pdu> pdus_;
  Storage<Chunk> chunks_;
  int free_chunk_ = kNone;
  int chunks_touched_ = 0;
  Storage<uint8_t> sdu_;
  int sdu_bytes_ = 0;
};

}  // namespace ebb::rlc
