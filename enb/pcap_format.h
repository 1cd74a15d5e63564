#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <string>

#include "lte/cell.h"

namespace ebb::enb {

/// What a capture says of one transport block or preamble.
struct MacFrame {
  enum class Kind { downlink, uplink, preamble };

  Kind kind = Kind::downlink;
  lte::Tti tti{};
  int carrier = 0;
  bool tdd = false;
  lte::Rnti rnti = 0;  ///< The one that scrambles.
  lte::Rnti ue = 0;    ///< The C-RNTI; 0 for a broadcast.
  int retransmissions = 0;
  int preamble = 0;
  int size = 0;
};

/// Makes a pcap file of frames, in the order of the air.
class PcapFormat {
 public:
  /// Most blocks are far smaller than the largest, so they queue in parts. One whose later parts never come is
  /// left out.
  struct Item {
    MacFrame frame{};
    int offset = 0;
    std::array<uint8_t, 464> bytes{};

    int size() const { return std::min<int>(frame.size - offset, sizeof bytes); }
  };

  void add(const Item& part, std::string& file);
  void finish(std::string& file);

 private:
  void write_before(int64_t tti, std::string& file);

  bool begun_ = false;
  std::string record_;
  std::multimap<int64_t, std::string> held_;
};

}  // namespace ebb::enb
