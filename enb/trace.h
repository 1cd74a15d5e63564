#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "enb/enb.h"

namespace ebb::enb {

template <class Format>
class Spool;

/// Writes the trace, one JSON object a line (docs/sim.md). Events leave through a bounded queue to a thread of
/// its own. When the queue is full, lockstep waits and real time drops the event. Any thread may add one.
class Trace final : public Observer {
 public:
  /// Throws std::invalid_argument if the file cannot be made.
  Trace(const std::string& path, Timing timing);
  ~Trace() override;

  void planned(std::span<const mac::Plan> plans) override;
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override;
  /// A software UE sends this in subframe `tti`.
  void sent(lte::Tti tti, const lte::UeTransmission::Control& pucch);

  /// Completes the file. Throws std::runtime_error if any of it could not be written.
  void close();
  int64_t dropped() const;

 private:
  struct Format;
  std::unique_ptr<Spool<Format>> spool_;
};

}  // namespace ebb::enb
