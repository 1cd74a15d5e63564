#include "upper/bearer/wire.h"

#include "tshark.h"

namespace ebb::test {

Bytes joined(Bytes head, std::span<const uint8_t> tail) {
  head.insert(head.end(), tail.begin(), tail.end());
  return head;
}

Bytes counting(int size, int first) {
  Bytes bytes(size);
  for (uint8_t& byte : bytes) byte = first++;
  return bytes;
}

Bytes pull(rlc::Entity& entity, int room) {
  Bytes pdu(room, 0xff);
  pdu.resize(entity.pull(pdu));
  return pdu;
}

std::vector<Bytes> deliver(rlc::Entity& entity, const Bytes& pdu) {
  std::vector<Bytes> sdus;
  entity.deliver(pdu, [&](std::span<uint8_t> sdu) { sdus.emplace_back(sdu.begin(), sdu.end()); });
  return sdus;
}

std::vector<Bytes> tick(rlc::Entity& entity, int64_t now_ms) {
  std::vector<Bytes> sdus;
  entity.tick(now_ms, [&](std::span<uint8_t> sdu) { sdus.emplace_back(sdu.begin(), sdu.end()); });
  return sdus;
}

std::vector<std::string> tshark(const std::string& protocol, const std::vector<Bytes>& frames,
                                const std::string& options, const std::vector<std::string>& fields) {
  std::vector<std::pair<std::string, Bytes>> datagrams;
  for (const Bytes& frame : frames) {
    Bytes datagram = from_hex("ea60 ea60 0000 ffff");
    datagram.insert(datagram.end(), protocol.begin(), protocol.end());
    datagram = joined(datagram, frame);
    datagram[4] = datagram.size() >> 8;
    datagram[5] = datagram.size();
    datagrams.emplace_back("udp", datagram);
  }
  const std::string arguments =
      "--enable-heuristic " + protocol.substr(0, protocol.find('-')) + "_lte_udp " + options;
  std::vector<std::string> lines;
  for (const Dissection& packet : dissect(datagrams, arguments)) {
    std::string& line = lines.emplace_back();
    for (const std::string& field : fields) {
      for (const std::string& value : packet.all(field)) line += value + ',';
      if (line.ends_with(',')) line.pop_back();
      line += '|';
    }
    line.pop_back();
  }
  return lines;
}

}  // namespace ebb::test
