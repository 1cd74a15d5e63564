// Forged PDUs between true ones, for each kind of bearer. On a protected SRB none may pass or do harm.

#include <algorithm>

#include "fuzz/frame.h"
#include "upper/pdcp/pdcp.h"
#include "upper/rlc/um.h"

namespace ebb::fuzz {
namespace {

using security::Direction;

template <class Bearer>
void play(Input& input, Bearer& ue, Bearer& enb, bool is_protected) {
  rlc::Um queue({.send_bytes = 512});
  bool in_step = true;
  while (!input.empty()) {
    const int step = input.byte();
    Bytes bytes = input.chunk();
    if (step % 2 == 0) {
      const auto sdu = enb.receive(bytes);
      require(!sdu || (!sdu->empty() && sdu->data() > bytes.data() && &sdu->back() <= &bytes.back()),
              "an SDU lies within its PDU");
      in_step = in_step && !sdu;
      if constexpr (std::is_same_v<Bearer, pdcp::Srb>) enb.verify_last(bytes);
    } else if (ue.send(bytes, queue)) {
      Bytes pdu(queue.queued_bytes());
      queue.pull(pdu);
      pdu.erase(pdu.begin(), pdu.begin() + rlc::um_header_bytes(10));
      if (is_protected) {
        Bytes damaged = pdu;
        damaged[step / 2 % damaged.size()] ^= 1 << step / 32;
        require(!enb.receive(damaged), "a damaged PDU fails its check");
      }
      const auto sdu = enb.receive(pdu);
      require(!in_step || (sdu && std::equal(sdu->begin(), sdu->end(), bytes.begin(), bytes.end())),
              "a refused PDU leaves the ends in step");
    }
  }
}

}  // namespace

void run(std::span<const uint8_t> bytes) {
  Input input(bytes);
  const int mode = input.byte();
  const bool checks = (mode & 2) != 0;
  security::RadioKeys keys;
  keys.ciphering = (mode & 4) != 0 ? security::Ciphering::eea2 : security::Ciphering::eea0;
  if (mode % 2 == 0) {
    static pdcp::Srb ue(Direction::uplink, 1);
    static pdcp::Srb enb(Direction::downlink, 1);
    for (pdcp::Srb* srb : {&ue, &enb}) {
      srb->reset();
      srb->set_keys(keys);
      srb->start_ciphering(Direction::uplink);
      if (checks) srb->start_integrity(Direction::uplink);
    }
    play(input, ue, enb, checks);
  } else {
    static pdcp::Drb ue(Direction::uplink);
    static pdcp::Drb enb(Direction::downlink);
    for (pdcp::Drb* drb : {&ue, &enb}) drb->reset(1, checks ? pdcp::RlcMode::am : pdcp::RlcMode::um, keys);
    play(input, ue, enb, false);
  }
}

std::vector<Bytes> seeds() {
  std::vector<Bytes> scripts;
  for (uint8_t mode = 0; mode < 8; ++mode) {
    scripts.push_back(from_hex("00 0102 2802 0003 012380 0103 aabbcc 0007 8003 aa 00000000 0101 dd"));
    scripts.back()[0] = mode;
  }
  return scripts;
}

}  // namespace ebb::fuzz
