// The bits of a planned PUCCH. Format 3 has the HARQ-ACK, then the SR, the bit for the eIMTA DCI and the
// report. Format 2 has the bit for the eIMTA DCI first.

#include <utility>

#include "lte/eimta.h"
#include "lte/feedback.h"

namespace ebb::lte {
namespace {

Bits part(const Bits& bits, int first, int count) {
  Bits part;
  for (int i = first; i < first + count; ++i) part.push_back(bits[i]);
  return part;
}

void append(Bits& bits, const Bits& more) {
  for (int i = 0; i < more.size(); ++i) bits.push_back(more[i]);
}

}  // namespace

Tti reported_period(const Connection& connection, Tti tti) {
  const auto is_adaptive = [](const ServingCell& cell) { return cell.adaptive; };
  const ServingCell* adaptive = std::find_if(connection.cells.begin(), connection.cells.end(), is_adaptive);
  const Cell& cell = adaptive != connection.cells.end() ? *adaptive->cell : connection.primary();
  // A period of one frame has its DCI at its start, and a longer one has its last five subframes before.
  const bool is_one_frame = !cell.eimta || cell.eimta->period_ms == kSubframesPerFrame;
  return eimta_period_start(cell, tti - 4 + (is_one_frame ? 0 : 5));
}

Pucch PucchPlan::pucch(Rnti rnti, int channel) const {
  const bool is_format3 = format == PucchFormat::f3;
  return {.rnti = rnti,
          .format = format,
          .resource = resources[channel].value_or(0),
          .ack_bits = codebook.bits() + (sr_bit ? 1 : 0) + (pattern_bit ? 1 : 0) + (is_format3 ? csi_bits : 0),
          .csi_bits = is_format3 ? 0 : csi_bits,
          .wide = wide};
}

bool PucchPlan::looks_like(const PucchPlan& other) const {
  return format == other.format && resources == other.resources && csi_bits == other.csi_bits &&
         pucch(0, 0).ack_bits == other.pucch(0, 0).ack_bits;
}

std::optional<PucchSignal> encode_pucch(const PucchPlan& plan, const AckWindow& window, const Bits& csi) {
  const std::optional<Selection> acks = encode_acks(plan.codebook, window);
  if (!acks || !plan.resources[acks->channel]) return std::nullopt;
  PucchSignal signal{.channel = acks->channel};
  Bits& bits = signal.uci.ack;
  if (plan.format == PucchFormat::f3) {
    bits = acks->bits;
    if (plan.sr_bit) bits.push_back(plan.carries_sr);
    if (plan.pattern_bit) bits.push_back(!plan.pattern_missed);
    if (plan.csi_bits > 0) append(bits, csi);
    return signal;
  }
  if (plan.pattern_bit) bits.push_back(!plan.pattern_missed);
  append(bits, acks->bits);
  if (plan.pattern_masks_ack) bits.set(1, bits[0] != bits[1]);
  if (plan.csi_bits > 0) signal.uci.cqi = csi;
  return signal;
}

PucchMeaning decode_pucch(const PucchPlan& plan, const PucchSignal& signal, AckWindow& window) {
  Bits bits = signal.uci.ack;
  if (bits.size() < plan.pucch(0, 0).ack_bits) {
    for (AckItem& item : window) item.ack = {};
    return {};
  }
  int next = 0;
  const auto take = [&](int count) { return part(bits, std::exchange(next, next + count), count); };
  const bool is_format3 = plan.format == PucchFormat::f3;
  PucchMeaning meaning{.sr = plan.carries_sr};
  if (plan.pattern_by_resource) meaning.pattern_missed = plan.pattern_missed;
  if (plan.pattern_masks_ack) bits.set(1, bits[0] != bits[1]);

  if (plan.pattern_bit && !is_format3) meaning.pattern_missed = !take(1)[0];
  decode_acks(plan.codebook, {signal.channel, take(plan.codebook.bits())}, window);
  if (plan.sr_bit) meaning.sr = take(1)[0];
  if (plan.pattern_bit && is_format3) meaning.pattern_missed = !take(1)[0];
  if (plan.csi_bits > 0) meaning.csi = is_format3 ? take(plan.csi_bits) : signal.uci.cqi;
  return meaning;
}

uint64_t known_zeros(const PucchPlan& plan, const AckWindow& window) {
  return plan.format == PucchFormat::f3 ? unused_bits(plan.codebook, window) : 0;
}

}  // namespace ebb::lte
