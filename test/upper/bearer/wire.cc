#include "upper/bearer/wire.h"

#include <cstdio>

namespace ebb::test {

Bytes from_hex(std::string_view hex) {
  std::string digits(hex);
  std::erase(digits, ' ');
  Bytes bytes;
  for (size_t i = 0; i < digits.size(); i += 2) bytes.push_back(std::stoi(digits.substr(i, 2), nullptr, 16));
  return bytes;
}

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

std::vector<std::string> tshark(const std::vector<Bytes>& frames, const std::string& arguments) {
  std::string command = "printf '000000%s\\n'";
  for (const Bytes& frame : frames) {
    command += " '";
    for (const uint8_t byte : frame)
      command += {' ', "0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
    command += "'";
  }
  command +=
      " | text2pcap -q -u 60000,60000 - - 2>/dev/null | HOME=/nonexistent tshark -r - -T fields " + arguments;
  std::FILE* output = popen(command.c_str(), "r");
  std::vector<std::string> lines(1);
  for (int c = 0; (c = std::fgetc(output)) != EOF;) {
    if (c == '\n') {
      lines.emplace_back();
    } else {
      lines.back() += static_cast<char>(c == '\t' ? '|' : c);
    }
  }
  pclose(output);
  lines.pop_back();
  return lines;
}

}  // namespace ebb::test
