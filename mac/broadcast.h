#pragma once

#include "mac/common_pdsch.h"

namespace ebb::mac {

/// Sends what is for all UEs: the eIMTA DCI, system information and paging.
class Broadcast {
 public:
  Broadcast(const Context& context, std::span<Carrier* const> carriers);

  void wish();
  void send();

 private:
  static constexpr int kMaxPagingBytes = 128;
  /// How often each SI message is sent in its window, for UEs to combine.
  static constexpr int kSiRepeats = 2;

  void wish_system_information();
  void send_pattern(lte::CceRange cces);

  Context context_;
  Carrier& carrier_;
  lte::Bounded<const Carrier*, lte::kMaxCarriers> adaptive_;
  ControlAllocator::Ticket eimta_ = ControlAllocator::kRefused;
  std::optional<CommonPdsch> si_{};
  int si_index_ = 0;
  lte::Tti si_window_start_{};
  int si_sent_ = 0;
  std::optional<CommonPdsch> paging_{};
  lte::Bounded<uint8_t, kMaxPagingBytes> paging_message_;
};

}  // namespace ebb::mac
