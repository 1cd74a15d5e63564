#pragma once

#include "mac/common_pdsch.h"

namespace ebb::mac {

/// Sends what is for all UEs: the eIMTA DCI, system information and paging.
class Broadcast {
 public:
  explicit Broadcast(const Context& context) : context_(context) {}

  void wish(Subframe& subframe);
  void send(Subframe& subframe);

 private:
  static constexpr int kMaxPagingBytes = 128;
  /// How often each SI message is sent in its window, for UEs to combine.
  static constexpr int kSiRepeats = 2;

  void wish_system_information(Subframe& subframe);
  void send_pattern(Subframe& subframe, lte::CceRange cces);

  Context context_;
  ControlAllocator::Ticket eimta_ = ControlAllocator::kRefused;
  std::optional<CommonPdsch> si_{};
  int si_index_ = 0;
  lte::Tti si_window_start_{};
  int si_sent_ = 0;
  std::optional<CommonPdsch> paging_{};
  lte::Bounded<uint8_t, kMaxPagingBytes> paging_message_;
};

}  // namespace ebb::mac
