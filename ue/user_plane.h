#pragma once

#include <cstdint>
#include <span>

#include "lte/tti.h"

namespace ebb::ue {

/// The queues of a connected UE's logical channels. Every call comes from Ue::step().
class UserPlane {
 public:
  virtual ~UserPlane() = default;

  /// Comes once a subframe of a connection, with the uplink subframe that is being filled.
  virtual void advance(lte::Tti tti) = 0;
  /// How many bytes of SDUs it would take to empty this queue.
  virtual int queued_bytes(int lcid) const = 0;
  /// Writes one SDU that fits, and returns its size; 0 if there is none.
  virtual int pull(int lcid, std::span<uint8_t> sdu) = 0;
  /// `tti` is the subframe that carried it.
  virtual void deliver(int lcid, std::span<const uint8_t> sdu, lte::Tti tti) = 0;
  /// The connection is over.
  virtual void reset() = 0;
};

}  // namespace ebb::ue
