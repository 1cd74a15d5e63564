#include "upper/rlc/reorder_buffer.h"

#include <utility>

namespace ebb::rlc {
namespace {

/// Bounds the time that a PDU sent in crumbs can take. The largest needs 274, and one more for each SDU.
constexpr int kMaxChunksPerPdu = 1024;

Piece part_of(const Piece& piece, int from, int size) {
  return {.bytes = piece.bytes.subspan(from, size),
          .starts_sdu = piece.starts_sdu && from == 0,
          .ends_sdu = piece.ends_sdu && from + size == std::ssize(piece.bytes)};
}

}  // namespace

ReorderBuffer::ReorderBuffer(int bytes)
    : pdus_(kAmWindow), chunks_(bytes / static_cast<int>(sizeof(Chunk))), sdu_(kMaxSduBytes) {}

void ReorderBuffer::clear() {
  pdus_.clear();
  free_chunk_ = kNone;
  chunks_touched_ = sdu_bytes_ = 0;
}

bool ReorderBuffer::add(int64_t sn, const DataPdu& data, const Outlet& outlet) {
  while (end() <= sn) pdus_.push(Pdu{});
  Pdu& pdu = pdus_[sn];
  const Header& header = data.header;
  const int reach = header.offset + static_cast<int>(data.data.size());
  if ((pdu.size != kNone && reach > pdu.size) || (header.last && reach < pdu.reach)) {
    ++outlet.stats.malformed_pdus;
    return false;
  }
  pdu.reach = std::max(pdu.reach, reach);
  if (header.last) pdu.size = reach;

  const int before = pdu.received;
  int* link = &pdu.first_chunk;
  bool fits = true;
  for (int i = 0, at = 0; i <= data.indicators && fits; ++i) {
    const Piece piece = data.piece(i, at);
    fits = add_piece(pdu, sn == next(), header.offset + at, piece, link, outlet);
    at += static_cast<int>(piece.bytes.size());
  }
  if (!fits) ++outlet.stats.overflowed_pdus;
  const bool is_new = pdu.received > before || !fits;
  pdu.gaps = 0;
  if (pdu.received > 0 && !pdu.is_complete()) for_each_gap(sn, [&](int, int) { ++pdu.gaps; });
  advance(outlet);
  return is_new;
}

bool ReorderBuffer::add_piece(Pdu& pdu, bool is_next, int offset, const Piece& piece, int*& link,
                              const Outlet& outlet) {
  const int end = offset + static_cast<int>(piece.bytes.size());
  for (int at = std::max(offset, pdu.passed); at < end;) {
    if (*link != kNone && chunks_[*link].offset <= at) {
      at = std::max(at, chunks_[*link].end());
      link = &chunks_[*link].next;
      continue;
    }
    int size = (*link == kNone ? end : std::min<int>(end, chunks_[*link].offset)) - at;
    if (is_next && at == pdu.passed) {
      join(part_of(piece, at - offset, size), outlet);
      pdu.passed += size;
      pass_on(pdu, outlet);
      link = &pdu.first_chunk;
      at = pdu.passed;
    } else {
      size = std::min<int>(size, sizeof(Chunk::bytes));
      if (!store(pdu, at, part_of(piece, at - offset, size), *link)) return false;
    }
    pdu.received += size;
  }
  return true;
}

bool ReorderBuffer::store(Pdu& pdu, int offset, const Piece& piece, int& link) {
  if (pdu.chunks == kMaxChunksPerPdu || (free_chunk_ == kNone && chunks_touched_ == chunks_.size()))
    return false;
  const int index =
      free_chunk_ == kNone ? chunks_touched_++ : std::exchange(free_chunk_, chunks_[free_chunk_].next);
  Chunk& chunk = chunks_[index];
  chunk.next = std::exchange(link, index);
  chunk.offset = static_cast<uint16_t>(offset);
  chunk.size = static_cast<uint8_t>(piece.bytes.size());
  chunk.starts_sdu = piece.starts_sdu;
  chunk.ends_sdu = piece.ends_sdu;
  std::copy(piece.bytes.begin(), piece.bytes.end(), chunk.bytes.begin());
  ++pdu.chunks;
  return true;
}

void ReorderBuffer::free_first_chunk(Pdu& pdu) {
  const int index = pdu.first_chunk;
  pdu.first_chunk = std::exchange(chunks_[index].next, free_chunk_);
  free_chunk_ = index;
  --pdu.chunks;
}

void ReorderBuffer::pass_on(Pdu& pdu, const Outlet& outlet) {
  while (pdu.first_chunk != kNone && chunks_[pdu.first_chunk].offset == pdu.passed) {
    const Chunk& chunk = chunks_[pdu.first_chunk];
    join({std::span(chunk.bytes).first(chunk.size), chunk.starts_sdu, chunk.ends_sdu}, outlet);
    pdu.passed = chunk.end();
    free_first_chunk(pdu);
  }
}

void ReorderBuffer::advance(const Outlet& outlet) {
  for (; !pdus_.empty(); pdus_.drop_before(next() + 1)) {
    pass_on(pdus_[next()], outlet);
    if (!pdus_[next()].is_complete()) return;
  }
}

void ReorderBuffer::give_up_before(int64_t sn, const Outlet& outlet) {
  while (next() < sn) {
    abandon_sdu(outlet);
    if (pdus_.empty()) return pdus_.drop_before(sn);
    while (pdus_[next()].first_chunk != kNone) free_first_chunk(pdus_[next()]);
    pdus_.drop_before(next() + 1);
    advance(outlet);
  }
}

void ReorderBuffer::join(const Piece& piece, const Outlet& outlet) {
  if (piece.starts_sdu) {
    abandon_sdu(outlet);
  } else if (sdu_bytes_ == 0) {
    return;
  }
  if (sdu_bytes_ + std::ssize(piece.bytes) > kMaxSduBytes) {
    ++outlet.stats.broken_sdus;
    sdu_bytes_ = 0;
    return;
  }
  std::copy(piece.bytes.begin(), piece.bytes.end(), &sdu_[sdu_bytes_]);
  sdu_bytes_ += static_cast<int>(piece.bytes.size());
  if (piece.ends_sdu) outlet.sink({sdu_.data(), static_cast<size_t>(std::exchange(sdu_bytes_, 0))});
}

void ReorderBuffer::abandon_sdu(const Outlet& outlet) {
  if (std::exchange(sdu_bytes_, 0) > 0) ++outlet.stats.broken_sdus;
}

}  // namespace ebb::rlc
