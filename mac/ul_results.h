#pragma once

#include "mac/dl_feedback.h"
#include "mac/random_access.h"

namespace ebb::mac {

/// Hands what the PHY found in an uplink subframe to each UE's HARQ processes, links and queues.
class UlResults {
 public:
  UlResults(const Context& context, RandomAccess& random_access)
      : context_(context), random_access_(random_access) {}

  void receive(const lte::UplinkRequest& request, const lte::UplinkIndication& indication);
  /// For a subframe whose results never came: all that it held has to be sent again.
  void give_up(lte::Tti tti);

 private:
  void read_pusch(Ue& ue, lte::Tti tti, Expectation& expectation, const BookedPusch& booked,
                  const lte::PuschResult& result);
  /// Returns whether the UE was heard.
  bool read_pucch(Ue& ue, lte::Tti tti, Expectation& expectation, const lte::UplinkIndication& indication);
  void read_acks(Ue& ue, lte::Tti tti, Expectation& expectation, const lte::AckCodebook& codebook,
                 const lte::Selection& received);
  void settle_block(Ue& ue, lte::Tti tti, const BookedPusch& booked, const lte::PuschResult& result,
                    std::span<const uint8_t> block);
  void read_block(Ue& ue, lte::Tti tti, const UlProcess& process, std::span<const uint8_t> block);

  Context context_;
  RandomAccess& random_access_;
};

}  // namespace ebb::mac
