#include "lte/dci.h"

#include <algorithm>

namespace ebb::lte {
namespace {

constexpr int kMaxBroadcastMcs = 26;

// Each format's layout is written once, as a walk over its fields. These three walkers size, pack and unpack.

struct Counter {
  template <class T>
  void operator()(const T& /*field*/, int width) {
    size += width;
  }
  int size = 0;
};

struct Writer {
  template <class T>
  void operator()(const T& field, int width) {
    bits.append(static_cast<uint64_t>(field), width);
  }
  Bits bits{};
};

struct Reader {
  template <class T>
  void operator()(T& field, int width) {
    field = static_cast<T>(bits.field(at, width));
    at += width;
  }
  bool is_rest_zero() const { return bits.field(at, bits.size() - at) == 0; }

  const Bits& bits;
  int at = 0;
};

/// A flag that tells two values of an enumeration apart.
template <class Walker, class T>
void walk_choice(Walker& walk, T& value, T if_clear, T if_set, int width = 1) {
  bool flag = value == if_set;
  walk(flag, width);
  value = flag ? if_set : if_clear;
}

int harq_bits(const Cell& cell) { return cell.is_tdd() ? 4 : 3; }
int dai_bits(const Cell& cell) { return cell.is_tdd() ? 2 : 0; }
bool has_two_gaps(const Cell& cell) { return cell.prbs >= 50; }
uint32_t all_ones_riv(const Cell& cell) { return (1U << riv_bits(cell.prbs)) - 1; }

template <class Walker>
void walk_format0(Walker& walk, const Cell& cell, const DciLayout& layout, Dci& dci) {
  walk(dci.hopping, 1);
  walk(dci.allocation.value, riv_bits(cell.prbs));
  walk(dci.blocks[0].mcs, 5);
  walk(dci.blocks[0].ndi, 1);
  walk(dci.tpc, 2);
  walk(dci.dmrs_field, 3);
  walk(layout.ul_index.value_or(cell.tdd.config == 0) ? dci.ul_index : dci.dai, dai_bits(cell));
  walk(dci.csi_request, layout.wide_csi_request ? 2 : 1);
}

/// What follows the allocation in formats 1 and 1A. `ndi` is whatever has the NDI's place.
template <class Walker>
void walk_single_block(Walker& walk, const Cell& cell, Dci& dci, bool& ndi) {
  walk(dci.blocks[0].mcs, 5);
  walk(dci.harq, harq_bits(cell));
  walk(ndi, 1);
  walk(dci.blocks[0].rv, 2);
  walk(dci.tpc, 2);
  walk(dci.dai, dai_bits(cell));
}

/// The choice of gap takes a bit from the RIV, or in a broadcast the NDI's place.
template <class Walker>
void walk_format1a(Walker& walk, const Cell& cell, bool broadcast, Dci& dci) {
  Allocation& allocation = dci.allocation;
  walk_choice(walk, allocation.type, AllocationType::localized, AllocationType::distributed);
  const bool has_gap = allocation.type == AllocationType::distributed && has_two_gaps(cell);
  const int gap_bits = has_gap && !broadcast ? 1 : 0;
  if (gap_bits != 0) walk(allocation.second_gap, 1);
  walk(allocation.value, riv_bits(cell.prbs) - gap_bits);
  walk_single_block(walk, cell, dci, has_gap && broadcast ? allocation.second_gap : dci.blocks[0].ndi);
}

template <class Walker>
void walk_format1c(Walker& walk, const Cell& cell, Dci& dci) {
  dci.allocation.type = AllocationType::distributed;
  walk(dci.allocation.second_gap, has_two_gaps(cell) ? 1 : 0);
  walk(dci.allocation.value, compact_riv_bits(cell.prbs));
  walk(dci.blocks[0].mcs, 5);
}

template <class Walker>
void walk_bitmap(Walker& walk, const Cell& cell, Allocation& allocation) {
  walk_choice(walk, allocation.type, AllocationType::rbgs, AllocationType::subset, cell.prbs > 10 ? 1 : 0);
  walk(allocation.value, rbg_count(cell.prbs));
}

template <class Walker>
void walk_two_blocks(Walker& walk, const Cell& cell, Dci& dci) {
  walk(dci.tpc, 2);
  walk(dci.dai, dai_bits(cell));
  walk(dci.harq, harq_bits(cell));
  walk(dci.swap, 1);
  for (DciBlock& block : dci.blocks) {
    walk(block.mcs, 5);
    walk(block.ndi, 1);
    walk(block.rv, 2);
  }
  walk(dci.precoding, dci.format == DciFormat::f2 ? 3 : 0);
}

template <class Walker>
void walk_format(Walker& walk, const Cell& cell, const DciLayout& layout, bool broadcast, Dci& dci) {
  switch (dci.format) {
    case DciFormat::f0:
    case DciFormat::f1a:
      walk_choice(walk, dci.format, DciFormat::f0, DciFormat::f1a);
      return dci.format == DciFormat::f0 ? walk_format0(walk, cell, layout, dci)
                                         : walk_format1a(walk, cell, broadcast, dci);
    case DciFormat::f1c:
      return walk_format1c(walk, cell, dci);
    case DciFormat::f1:
      walk_bitmap(walk, cell, dci.allocation);
      return walk_single_block(walk, cell, dci, dci.blocks[0].ndi);
    case DciFormat::f2:
    case DciFormat::f2a:
      walk_bitmap(walk, cell, dci.allocation);
      return walk_two_blocks(walk, cell, dci);
  }
}

int carrier_bits(const DciLayout& layout) { return layout.carrier_field ? 3 : 0; }

template <class Walker>
void walk_fields(Walker& walk, const Cell& cell, const DciLayout& layout, bool broadcast, Dci& dci) {
  walk(dci.carrier, carrier_bits(layout));
  walk_format(walk, cell, layout, broadcast, dci);
  walk(dci.aro, layout.aro && dci.format != DciFormat::f0 ? 2 : 0);
}

int field_bits(const Cell& cell, const DciLayout& layout, DciFormat format) {
  Dci dci{.format = format};
  Counter counter;
  walk_fields(counter, cell, layout, false, dci);
  return counter.size;
}

/// An order opens as a localized format 1A whose RIV is all ones.
template <class Walker>
void walk_order(Walker& walk, PdcchOrder& order) {
  walk(order.preamble, 6);
  walk(order.mask, 4);
}

/// Sizes at which a decoder could take one aggregation level for another (TS 36.212 Table 5.3.3.1.2-1).
bool is_ambiguous(int size) {
  static constexpr std::array kSizes = {12, 14, 16, 20, 24, 26, 32, 40, 44, 56};
  return std::find(kSizes.begin(), kSizes.end(), size) != kSizes.end();
}

std::optional<PdcchOrder> read_order(const Cell& cell, const DciLayout& layout, const Bits& bits) {
  Reader reader{bits, carrier_bits(layout) + 2 + riv_bits(cell.prbs)};
  PdcchOrder order;
  walk_order(reader, order);
  return reader.is_rest_zero() ? std::optional(order) : std::nullopt;
}

bool is_sensible(const Cell& cell, bool broadcast, const Dci& dci) {
  if (dci.format == DciFormat::f0) {
    const auto range = range_of_riv(cell.prbs, dci.allocation.value);
    return !broadcast && (dci.hopping || (range && is_pusch_size(range->count)));
  }
  if (!allocated_prbs(cell.prbs, dci.format, dci.allocation)) return false;
  if (broadcast) {
    return dci.format == DciFormat::f1c ||
           (dci.format == DciFormat::f1a && dci.blocks[0].mcs <= kMaxBroadcastMcs);
  }
  if (dci.format == DciFormat::f1c || dci.harq == 15) return false;
  if (dci.format == DciFormat::f1 || dci.format == DciFormat::f1a) return true;
  const auto enabled = kMaxCodewords - std::count_if(dci.blocks.begin(), dci.blocks.end(), is_disabled);
  return enabled > 0 && dci.precoding <= (enabled == 1 ? 6 : 2);
}

}  // namespace

std::string_view name_of(DciFormat format) {
  static constexpr std::array<std::string_view, 6> kNames = {"0", "1", "1A", "1C", "2", "2A"};
  return kNames[static_cast<size_t>(format)];
}

int dci_size(const Cell& cell, DciFormat format, const DciLayout& layout) {
  if (format == DciFormat::f1c) return field_bits(cell, {}, format);
  // Format 0 ends with the resource allocation type, which is always 0 here and so is sent as padding.
  const bool shared = format == DciFormat::f0 || format == DciFormat::f1a;
  int size =
      shared ? std::max(field_bits(cell, layout, DciFormat::f0) + 1, field_bits(cell, layout, DciFormat::f1a))
             : field_bits(cell, layout, format);
  const int taken = format == DciFormat::f1 ? dci_size(cell, DciFormat::f1a, layout) : 0;
  // No size is ambiguous on an EPDCCH, whose DCIs are those with an offset field.
  while ((!layout.aro && is_ambiguous(size)) || size == taken) ++size;
  return size;
}

Bits pack_dci(const Cell& cell, Rnti rnti, const Dci& dci, const DciLayout& layout) {
  Dci fields = dci;
  Writer writer;
  if (fields.order) {
    writer(dci.carrier, carrier_bits(layout));
    writer(0b10, 2);
    writer(all_ones_riv(cell), riv_bits(cell.prbs));
    walk_order(writer, *fields.order);
  } else {
    walk_fields(writer, cell, layout, is_broadcast(rnti), fields);
  }
  writer(0, dci_size(cell, dci.format, layout) - writer.bits.size());
  return writer.bits;
}

std::optional<Dci> unpack_dci(const Cell& cell, Rnti rnti, DciFormat format, const Bits& bits,
                              const DciLayout& layout) {
  if (bits.size() != dci_size(cell, format, layout)) return std::nullopt;
  const bool broadcast = is_broadcast(rnti);
  Dci dci{.format = format};
  Reader reader{bits};
  walk_fields(reader, cell, layout, broadcast, dci);
  if (!reader.is_rest_zero()) return std::nullopt;

  if (!broadcast && dci.allocation == Allocation{AllocationType::localized, all_ones_riv(cell)}) {
    if (dci.format == DciFormat::f1a) dci.order = read_order(cell, layout, bits);
    if (dci.blocks[0].mcs == kReleaseMcs) return dci;
    if (dci.order) return Dci{.carrier = dci.carrier, .order = dci.order};
  }
  return is_sensible(cell, broadcast, dci) ? std::optional(dci) : std::nullopt;
}

}  // namespace ebb::lte
