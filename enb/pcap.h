#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "enb/enb.h"

namespace ebb::enb {

template <class Format>
class Spool;
class PcapFormat;
struct MacFrame;

/// Writes every transport block and preamble for Wireshark (docs/capture.md). Frames leave through a bounded
/// queue to a thread of its own. When the queue is full, lockstep waits and real time drops the frame.
class Pcap final : public Observer {
 public:
  /// Throws std::invalid_argument if the file cannot be made.
  Pcap(const std::string& path, Timing timing);
  ~Pcap() override;

  void planned(std::span<const mac::Plan> plans) override;
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override;

  /// Completes the file. Throws std::runtime_error if any of it could not be written.
  void close();
  int64_t dropped() const;

 private:
  void add(MacFrame frame, std::span<const uint8_t> block);

  std::unique_ptr<Spool<PcapFormat>> spool_;
  uint32_t tdd_carriers_ = 0;  ///< A bit for each.
};

}  // namespace ebb::enb
