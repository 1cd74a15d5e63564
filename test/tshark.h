#pragma once

// Has Wireshark's dissectors read what ebb writes.

#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <string>
#include <utility>
#include <vector>

namespace ebb::test {

/// One packet's fields, in their order, each as tshark shows it.
struct Dissection {
  struct Field {
    std::string name;
    std::string value;
    std::string text;  ///< Its line in Wireshark's tree.
  };
  std::vector<Field> fields;

  std::vector<std::string> all(const std::string& name) const {
    std::vector<std::string> values;
    for (const Field& field : fields) {
      if (field.name == name) values.push_back(field.value);
    }
    return values;
  }
  bool has(const std::string& name) const { return !all(name).empty(); }
  /// What it finds malformed, or warns of.
  std::string faults() const {
    std::string faults;
    for (const Field& field : fields) {
      const bool is_serious = field.name == "_ws.expert.severity" && std::stoi(field.value) >= kWarning;
      if (is_serious || field.name == "_ws.malformed") faults += field.text + "\n";
    }
    for (const Field& field : fields) {
      if (!faults.empty() && field.name == "_ws.expert") faults += field.text + "\n";
    }
    return faults;
  }

  static constexpr int kWarning = 0x600000;
};

/// A file that is removed when it goes out of scope.
struct TemporaryFile {
  TemporaryFile() { close(mkstemp(path.data())); }
  ~TemporaryFile() { std::remove(path.c_str()); }
  std::string path = testing::TempDir() + "ebb-XXXXXX";
};

inline std::vector<Dissection> dissect_file(const std::string& path, const std::string& filter = "",
                                            const std::string& options = "") {
  const std::string command =
      "tshark -n -T pdml -r " + path + " -Y '" + filter + "' " + options + " 2>/dev/null";
  std::vector<Dissection> packets;
  FILE* pipe = popen(command.c_str(), "r");
  char* text = nullptr;
  for (size_t room = 0; getline(&text, &room, pipe) > 0;) {
    const std::string line = text;
    const auto attribute = [&](const std::string& name) {
      const size_t at = line.find(" " + name + "=\"");
      if (at == std::string::npos) return std::string();
      const size_t first = at + name.size() + 3;
      return line.substr(first, line.find('"', first) - first);
    };
    if (line.starts_with("<packet>")) packets.emplace_back();
    if (!packets.empty() && !attribute("name").empty())
      packets.back().fields.push_back({attribute("name"), attribute("show"), attribute("showname")});
  }
  free(text);
  EXPECT_EQ(pclose(pipe), 0) << command;
  return packets;
}

/// Each message goes to the dissector named with it. A call takes about a second, however many there are.
inline std::vector<Dissection> dissect(
    const std::vector<std::pair<std::string, std::vector<uint8_t>>>& messages,
    const std::string& options = "") {
  constexpr uint32_t kUpperPduLink = 252;
  constexpr uint8_t kDissectorTag = 12;
  const TemporaryFile capture;
  FILE* file = std::fopen(capture.path.c_str(), "wb");
  const uint32_t header[] = {0xA1B2C3D4, 2 | 4 << 16, 0, 0, 65535, kUpperPduLink};
  std::fwrite(header, sizeof header, 1, file);
  for (auto [dissector, bytes] : messages) {
    dissector.resize((dissector.size() + 4) / 4 * 4);
    std::vector<uint8_t> packet = {0, kDissectorTag, 0, static_cast<uint8_t>(dissector.size())};
    packet.insert(packet.end(), dissector.begin(), dissector.end());
    packet.resize(packet.size() + 4);
    packet.insert(packet.end(), bytes.begin(), bytes.end());
    const auto size = static_cast<uint32_t>(packet.size());
    const uint32_t record[] = {0, 0, size, size};
    std::fwrite(record, sizeof record, 1, file);
    std::fwrite(packet.data(), size, 1, file);
  }
  std::fclose(file);
  std::vector<Dissection> packets = dissect_file(capture.path, "", options);
  EXPECT_EQ(packets.size(), messages.size());
  packets.resize(messages.size());
  return packets;
}

}  // namespace ebb::test
