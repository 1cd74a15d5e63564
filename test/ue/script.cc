#include "ue/script.h"

#include <utility>

#include "lte/eimta.h"
#include "lte/grant.h"
#include "lte/harq_timing.h"
#include "lte/power_control.h"
#include "lte/prach.h"
#include "traffic/messages.h"

namespace ebb::ue {
namespace {

namespace pdu = mac::pdu;

constexpr int kPrbs = 25;

template <class Map, class Predicate>
Times times_where(const Map& sent, Predicate predicate) {
  Times times;
  for (const auto& [time, transmission] : sent) {
    if (predicate(transmission)) times.push_back(time);
  }
  return times;
}

}  // namespace

lte::Dci assignment(int harq, bool ndi, int dai) {
  return {.allocation = lte::allocate_range(kPrbs, {0, 2}),
          .blocks = {lte::DciBlock{9, ndi}},
          .tpc = lte::kTpcHold,
          .dai = dai - 1,
          .harq = harq};
}

lte::Dci grant(bool ndi, int ul_index) {
  return {.format = lte::DciFormat::f0,
          .allocation = lte::allocate_range(kPrbs, {10, 4}),
          .blocks = {lte::DciBlock{5, ndi}},
          .tpc = lte::kTpcHold,
          .dai = 3,
          .ul_index = ul_index};
}

Script::Script() : ScriptedCarrier(now) {
  cell.pucch.n1_an = 20;
  cell.pucch.nka_an = 200;
  settings.traffic.channels[0].dl = {};
  resources.sps_rnti = kSpsRnti;
  resources.sr = {.config_index = 17, .resource = 7};
  resources.csi = {.cqi_config_index = 1000, .resource = 5};
  resources.more_csi = {resources.csi};
  resources.format3 = {30, 31, 32, 33};
  resources.sps_ack = {10, 11, 12, 13};
}

void Script::use_fdd() {
  cell.duplex = lte::Duplex::fdd;
  cell.prach.config_index = 3;  // Subframe 1.
}

void Script::run_to(int last) {
  if (!ue) {
    const std::array cells = {cell, secondary.cell};
    const std::array<Phy*, 2> phys = {this, &secondary};
    ue = std::make_unique<Ue>(cells, settings, kIndex, 1, phys, static_cast<Observer*>(this));
  }
  while (now < last) {
    ++now;
    ue->step();
  }
}

int Script::await_preamble() {
  for (const int limit = now + 3000; now < limit;) {
    run_to(now + 1);
    const auto sent = sent_at.find(now + kUplinkLead);
    if (sent != sent_at.end() && sent->second.preamble) return sent->first;
  }
  throw std::runtime_error("no preamble came");
}

int Script::respond(int preamble, pdu::Rar response) {
  const lte::UeTransmission::Preamble& sent = *sent_at.at(preamble).preamble;
  lte::Tti tti = lte::Tti(preamble + 3);
  while (!cell.pattern().has_downlink(tti)) ++tti;
  response.preamble = sent.index;
  if (response.grant == 0) response.grant = lte::pack_rar_grant(cell, {.prbs = {4, 3}});
  const int time = tti.count();
  blocks[time].resize(7);
  pdu::write_rar({.responses = {response}}, blocks[time]);
  pdcch(time, assignment(0, false), lte::ra_rnti(lte::Tti(preamble), sent.occasion.frequency_index));
  return lte::msg3_tti(cell.pattern(), tti, false).count();
}

void Script::send_msg4(int time, int msg3, Bytes ccch) {
  if (ccch.empty()) {
    ccch.resize(traffic::kMaxSetupBytes);
    ccch.resize(traffic::write_setup(resources, ccch));
  }
  lte::Dci dci = assignment(0, false);
  dci.allocation = lte::allocate_range(kPrbs, {0, 3});
  pdcch(time, dci);
  blocks[time].resize(57);
  pdu::PduWriter writer(blocks[time]);
  writer.add(pdu::contention_resolution(elements(msg3).at(pdu::lcid::kCcch)));
  std::copy(ccch.begin(), ccch.end(), writer.sdu_space().begin());
  writer.commit_sdu(pdu::lcid::kCcch, ccch.size());
  writer.finish();
}

void Script::connect(int start) {
  now = start - 1;
  const int msg3 = respond(await_preamble());
  run_to(msg3);
  send_msg4(start + 30, msg3);
  run_to(start + 43);
  ASSERT_EQ(ue->rnti(), kRnti);
  lte::Tti tti(now + 1);
  while (lte::granted_ttis(cell.pattern(), tti, lte::kUlIndexMsb).empty()) ++tti;
  pdcch(tti.count(), grant(false, lte::kUlIndexMsb));
  run_to(start + 95);
  forget();
  deliveries.clear();
}

void ScriptedCarrier::forget() {
  sent_at.clear();
  decodings.clear();
  phichs.clear();
  monitored.clear();
}

void ScriptedCarrier::pdcch(int time, const lte::Dci& dci, lte::Rnti rnti, lte::CceRange cces,
                            const lte::DciLayout& layout) {
  pdcchs_.insert({time, {rnti, dci.format, cces, lte::pack_dci(cell, rnti, dci, layout)}});
}

void Script::send_control(int time, const pdu::Control& control) {
  pdcch(time, assignment(3, time / 100 % 2 == 0));
  blocks[time].resize(37);
  pdu::PduWriter writer(blocks[time]);
  writer.add(control);
  writer.finish();
}

void ScriptedCarrier::indicate(int time, int config) {
  const std::array patterns = {lte::Pattern(config)};
  pdcchs_.insert({time, {lte::kEimtaRnti, lte::DciFormat::f1c, {0, 8}, lte::pack_eimta_dci(cell, patterns)}});
}

Times ScriptedCarrier::pusch_times() const {
  return times_where(sent_at, [](const Sent& sent) { return sent.pusch.has_value(); });
}
Times ScriptedCarrier::pucch_times() const {
  return times_where(sent_at, [](const Sent& sent) { return sent.pucch.has_value(); });
}
Times ScriptedCarrier::preamble_times() const {
  return times_where(sent_at, [](const Sent& sent) { return sent.preamble.has_value(); });
}

std::map<int, Bytes> ScriptedCarrier::elements(int time) const {
  std::map<int, Bytes> found;
  pdu::PduReader reader(pdu::Direction::uplink, sent_at.at(time).block);
  while (const auto element = reader.next()) {
    Bytes& bytes = found[element->lcid];
    bytes.insert(bytes.end(), element->payload.begin(), element->payload.end());
  }
  return found;
}

std::optional<lte::Tti> ScriptedCarrier::next_subframe() {
  if (!std::exchange(fresh_, false) || !has_cell) return std::nullopt;
  return lte::Tti(clock_);
}

FoundDcis ScriptedCarrier::find_dcis(const DciSearch& search) {
  if (search.rnti == kRnti && (monitored.empty() || monitored.back() != clock_)) monitored.push_back(clock_);
  FoundDcis dcis;
  for (auto [entry, end] = pdcchs_.equal_range(clock_); entry != end; ++entry) {
    const lte::Pdcch& pdcch = entry->second;
    const SearchSpace space = search_space(cell, lte::Tti(clock_), cfi(), search);
    const bool reached = pdcch.cces.set ? std::count(space.begin(), space.end(), pdcch.cces) > 0
                                        : search.common || !search.epdcch;
    if (reached && pdcch.rnti == search.rnti && pdcch.payload.size() == search.bits) {
      dcis.push_back({pdcch.cces, pdcch.payload});
    }
  }
  return dcis;
}

bool ScriptedCarrier::read_phich(lte::PhichResource resource, bool overlay) {
  if (overlay) overlays.push_back(clock_);
  phichs[clock_] = resource;
  return !nacks.contains(clock_);
}

DecodedBlocks ScriptedCarrier::decode_pdsch(const lte::Pdsch& pdsch, const CodewordRequests& requests) {
  decodings[clock_] = {pdsch, requests};
  DecodedBlocks result;
  for (int codeword = 0; codeword < pdsch.codewords.size(); ++codeword) {
    if (!requests[codeword].wanted || failures.contains({clock_, codeword})) continue;
    Bytes& block = decoded_[codeword];
    block = blocks.contains(clock_) ? blocks[clock_] : Bytes{pdu::lcid::kPadding};
    block.resize(std::max<size_t>(block.size(), pdsch.codewords[codeword].bytes()));
    result[codeword] = block;
  }
  return result;
}

lte::CsiReport ScriptedCarrier::measure_csi(const lte::UeProfile&, int rank) {
  lte::CsiReport report = channel;
  if (cqis.contains(clock_ % 10)) report.cqi[0] = cqis[clock_ % 10];
  if (rank != 0) report.rank = rank;
  return report;
}

void ScriptedCarrier::send(const lte::UeTransmission& transmission, int advance_ts) {
  if (!transmission.pusch && !transmission.pucch && !transmission.preamble && transmission.srs.empty()) return;
  Sent& sent = sent_at[transmission.tti.count()] = Sent{transmission, {}, advance_ts};
  if (sent.pusch) sent.block.assign(sent.pusch->block.begin(), sent.pusch->block.end());
}

}  // namespace ebb::ue
