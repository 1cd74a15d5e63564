// Transport blocks, first through the readers of both directions and then through a whole MAC, which gets one
// for each PUSCH that it asks for: Msg3 and connected UEs' alike.

#include <algorithm>
#include <array>
#include <string>

#include "fuzz/frame.h"
#include "mac/mac.h"
#include "mac/pdu/control.h"
#include "mac/pdu/rar.h"

namespace ebb::fuzz {
namespace {

namespace pdu = mac::pdu;

void read_control(pdu::Direction direction, const pdu::Element& element) {
  if (direction == pdu::Direction::downlink) {
    if (element.lcid == pdu::lcid::kTimingAdvance) pdu::read_timing_advance(element);
    if (element.lcid == pdu::lcid::kActivation) pdu::read_activation(element);
  } else {
    if (element.lcid == pdu::lcid::kCRnti) pdu::read_c_rnti(element);
    for (int cell = 0; cell < 3 && pdu::is_power_headroom(element.lcid); ++cell)
      pdu::read_power_headroom(element, cell);
    if (pdu::is_bsr(element.lcid)) pdu::read_bsr(element);
  }
}

void read_block(std::span<const uint8_t> block) {
  for (const pdu::Direction direction : {pdu::Direction::downlink, pdu::Direction::uplink}) {
    pdu::PduReader reader(direction, block);
    const uint8_t* free_from = block.data();
    while (const auto element = reader.next()) {
      require(reader.valid() && element->payload.data() >= free_from, "elements follow each other");
      free_from = element->payload.data() + element->payload.size();
      require(free_from <= block.data() + block.size(), "an element lies within its block");
      read_control(direction, *element);
    }
  }
  if (const auto rar = pdu::read_rar(block)) {
    require(rar->size() <= std::ssize(block), "a response lies within its block");
    if (rar->backoff_index) pdu::backoff_ms(*rar->backoff_index);
  }
}

/// Takes in every UE that asks.
class OpenUpper final : public mac::Upper {
 public:
  void start_subframe(lte::Tti /*tti*/) override {}
  std::optional<lte::UeProfile> identify(std::span<const uint8_t> /*request*/) override {
    return lte::UeProfile{};
  }
  int write_setup(lte::Rnti, std::span<const uint8_t>, const lte::UeConfig&, std::span<uint8_t>) override {
    return 8;
  }
  int write_reject(std::span<const uint8_t> /*request*/, std::span<uint8_t> /*sdu*/) override { return 2; }
  void connected(lte::Rnti /*rnti*/) override {}
  void released(lte::Rnti /*rnti*/, mac::ReleaseCause /*cause*/) override {}
  int queued_bytes(lte::Rnti /*rnti*/, int /*lcid*/) override { return 0; }
  int pull(lte::Rnti /*rnti*/, int /*lcid*/, std::span<uint8_t> /*sdu*/) override { return 0; }
  void deliver(lte::Rnti /*rnti*/, int lcid, std::span<const uint8_t> /*sdu*/) override {
    require(lcid <= pdu::lcid::kLastChannel, "only SDUs are delivered");
  }
  std::span<const uint8_t> system_information(int /*index*/) override { return {}; }
  int pull_paging(lte::Tti /*tti*/, std::span<uint8_t> /*message*/) override { return 0; }
};

/// Every PUCCH is heard, as a scheduling request or an ACK, and every PRACH has a preamble.
void answer(const lte::UplinkRequest& request, Input& input, lte::UplinkIndication& found) {
  const auto ones = [](int size) { return lte::Bits(~uint64_t{0}, size); };
  constexpr lte::LinkMeasure kLink{.snr_db = 20};
  found.blocks.clear();
  found.pusch.clear();
  found.pucch.clear();
  found.preambles.clear();
  found.srs.resize(request.srs.size());
  for (const lte::PuschReception& asked : request.pusch) {
    const lte::BlockRef data = found.blocks.allocate(asked.pusch.block.bytes());
    Bytes block = input.chunk();
    const bool crc = !block.empty() && data.size > 0;
    block.resize(data.size);
    std::copy(block.begin(), block.end(), found.blocks[data].begin());
    const lte::UciFormat& uci = asked.pusch.uci;
    found.pusch.push_back(
        {true, crc, data, {ones(uci.ack_bits), {}, ones(uci.cqi_bits[0])}, true, true, kLink});
  }
  for (const lte::PucchReception& asked : request.pucch)
    found.pucch.push_back({true, {ones(asked.pucch.ack_bits), {}, ones(asked.pucch.csi_bits)}, kLink});
  if (!request.prach.empty()) found.preambles.push_back({.preamble = 7, .snr_db = 20, .tti = request.tti});
}

void run_mac(Input input) {
  constexpr int kSubframes = 120;
  const lte::Cell cell{.earfcn = 300,
                       .prbs = 25,
                       .duplex = lte::Duplex::fdd,
                       .pucch = {.n1_an = 4},
                       .prach = {.frequency_offset = 3}};
  static std::array<mac::Plan, mac::kPlanAhead> plans;
  static lte::UplinkIndication found;
  mac::Settings settings;
  settings.max_ues = 3;
  OpenUpper upper;
  mac::Mac mac(settings, {&cell, 1}, upper);
  require(mac.admit({}).has_value(), "the cell has room for a UE");
  for (int now = 0; now < kSubframes && !input.empty(); ++now) {
    mac::Plan& plan = plans[now % plans.size()];
    if (now >= mac::kPlanAhead) {
      answer(plan.uplink, input, found);
      mac.receive(0, plan.uplink, found);
    }
    mac.plan(lte::Tti(now), {&plan, 1});
  }
}

}  // namespace

void run(std::span<const uint8_t> bytes) {
  read_block(bytes);
  for (Input input(bytes); !input.empty();) read_block(input.chunk());
  run_mac(Input(bytes));
}

std::vector<Bytes> seeds() {
  std::vector<Bytes> scripts = {from_hex("3c 20 02 1f 010203040506 aabb 00"), from_hex("83 47 0123456789ab")};
  // A connection request, a C-RNTI with a report, reports with data, and an extended headroom report.
  for (const char* block : {"07 00 501020304056", "06 3b 1d 0046 3f 00", "0c 3e 3a 23 02 1f ffffff 20 aabb 00",
                            "09 39 05 1f 06 2030 50 21 00"}) {
    std::string script;
    for (int i = 0; i < 24; ++i) script += block;
    scripts.push_back(from_hex(script));
  }
  return scripts;
}

}  // namespace ebb::fuzz
