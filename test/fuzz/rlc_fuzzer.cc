// A script of PDUs from the air, SDUs, grants and time, for an entity of either mode. Until a forged PDU comes,
// the script may also lose PDUs between it and a peer, which must then get its SDUs whole and in order.

#include <algorithm>
#include <deque>

#include "fuzz/frame.h"
#include "upper/rlc/am.h"
#include "upper/rlc/um.h"

namespace ebb::fuzz {
namespace {

/// Small, so that a short script fills it.
constexpr rlc::Memory kMemory{.send_bytes = 16 << 10, .reorder_bytes = 4 << 10};

constexpr auto kCheckSize = [](std::span<uint8_t> sdu) {
  require(!sdu.empty() && sdu.size() <= rlc::kMaxSduBytes, "an SDU's size is within its limits");
};

class Script {
 public:
  Script(rlc::Entity& entity, rlc::Entity& peer, bool retransmits)
      : entity_(entity), peer_(peer), retransmits_(retransmits) {}

  void play(Input& input) {
    while (!input.empty()) {
      const int step = input.byte();
      const int scale = step >> 3 & 7;
      switch (step & 7) {
        case 0:
          forge(input.chunk());
          break;
        case 1:
          push(input.byte() << scale);
          break;
        case 2:
          wait(input.byte());
          break;
        case 3:
          peer_.deliver(grant(entity_, input.byte() << scale), [&](std::span<uint8_t> sdu) { check(sdu); });
          break;
        case 4:
          entity_.deliver(grant(peer_, input.byte()), kCheckSize);
          break;
        case 5:
          grant(entity_, input.byte() << scale);
          in_order_ = in_order_ && retransmits_;
          break;
        case 6:
          for (int pdus = 4 * input.byte(); pdus > 0 && !grant(entity_, 3 + scale).empty();) --pdus;
          in_order_ = in_order_ && retransmits_;
          break;
        default:
          forge(lengthened(input));
      }
    }
  }

 private:
  static Bytes lengthened(Input& input) {
    Bytes pdu = input.chunk();
    pdu.resize(pdu.size() + 160 * input.byte());
    return pdu;
  }

  static Bytes grant(rlc::Entity& from, int room) {
    Bytes pdu(room);
    const int queued = from.queued_bytes();
    const int size = from.pull(pdu);
    require(size <= room && size <= queued, "a PDU fits its grant, and was announced");
    require(size > 0 || queued == 0 || queued > room, "a grant for all that is queued is used");
    return {pdu.begin(), pdu.begin() + size};
  }

  void forge(const Bytes& pdu) {
    in_order_ = false;
    entity_.deliver(pdu, kCheckSize);
  }

  void push(int size) {
    const Bytes sdu(size, ++pushed_);
    if (entity_.push(sdu)) awaited_.push_back(sdu);
  }

  void wait(int ms) {
    now_ms_ += ms;
    entity_.tick(now_ms_, kCheckSize);
    peer_.tick(now_ms_, [&](std::span<uint8_t> sdu) { check(sdu); });
  }

  void check(std::span<uint8_t> sdu) {
    kCheckSize(sdu);
    if (!in_order_) return;
    require(!awaited_.empty() && std::equal(sdu.begin(), sdu.end(), awaited_[0].begin(), awaited_[0].end()),
            "the peer gets each SDU in turn");
    awaited_.pop_front();
  }

  rlc::Entity& entity_;
  rlc::Entity& peer_;
  const bool retransmits_;
  bool in_order_ = true;  ///< Nothing has been forged, or lost for good.
  int64_t now_ms_ = 0;
  uint8_t pushed_ = 0;
  std::deque<Bytes> awaited_;
};

template <class Mode, class... Arguments>
void play(Input& input, const Arguments&... arguments) {
  Mode entity(arguments...);
  Mode peer(arguments...);
  Script(entity, peer, std::is_same_v<Mode, rlc::Am>).play(input);
}

}  // namespace

void run(std::span<const uint8_t> bytes) {
  Input input(bytes);
  switch (input.byte() % 6) {
    case 1:
      return play<rlc::Um>(input, kMemory, rlc::UmConfig{.send_sn_bits = 5, .receive_sn_bits = 5});
    case 2:
      return play<rlc::Um>(input, kMemory);
    case 3:
      return play<rlc::Am>(input, kMemory, rlc::kDrbAmConfig);
    default:
      return play<rlc::Am>(input, kMemory);
  }
}

std::vector<Bytes> seeds() {
  return {from_hex("01 0120 0110 0310 0340 0005 600010a1b1 0005 a20010c2d1 0240"),
          from_hex("02 0120 0110 0510 0340 0240 0006 0c000010a1b1 0702 0003 10"),
          from_hex("03 0120 0130 0110 0520 0340 0240 0420 0310 0508 0340 0260 0420 0340"),
          from_hex("04 0008 d40080040010b2c1 0007 cc0000000030a1 0003 a002ee 0240 0340"),
          from_hex("04 0140 0540 000d 000600600040010008005fffe0 0340 0340 19ff 06ff 0240")};
}

}  // namespace ebb::fuzz
