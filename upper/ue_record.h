#pragma once

#include <cstdint>

#include "mac/stats.h"

namespace ebb::upper {

/// One UE over all its connections, as the eNB sees it.
struct UeRecord {
  lte::Rnti rnti = 0;  ///< Of the latest connection; 0 before the first.
  bool connected = false;
  int64_t connections = 0;
  int64_t links_lost = 0;
  mac::UeStats mac{};  ///< The counts are sums; the rest is the latest connection's.

  /// Adds a later connection's figures.
  void add(const mac::UeStats& later);
  /// The same for one that has ended, and taken its blocks in flight with it.
  void add_ended(const mac::UeStats& later);
};

}  // namespace ebb::upper
