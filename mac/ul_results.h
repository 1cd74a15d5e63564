#pragma once

#include "mac/dl_feedback.h"
#include "mac/random_access.h"

namespace ebb::mac {

/// Hands what the PHY found in an uplink subframe to each UE's HARQ processes, links and queues.
class UlResults {
 public:
  UlResults(const Context& context, RandomAccess& random_access)
      : context_(context), random_access_(random_access) {}

  void receive(Carrier& carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& indication);
  /// For a subframe whose results never came: all that it held has to be sent again.
  void give_up(Carrier& carrier, lte::Tti tti);

 private:
  /// `indication` is null where the results are given up.
  void settle(Carrier& carrier, lte::Tti tti, const lte::UplinkIndication* indication);
  void read_sounding(lte::Tti tti, const lte::Srs& srs, const lte::SrsResult& result) const;
  void read_pusch(Ue& ue, Link& link, lte::Tti tti, Expectation& expectation, const BookedPusch& booked,
                  const lte::PuschResult& result) const;
  /// Once the PUCCH and the PUSCH that may have taken its place are both in.
  void conclude(Ue& ue, lte::Tti tti, Expectation& expectation) const;
  void settle_block(Ue& ue, Link& link, lte::Tti tti, const BookedPusch& booked, const lte::PuschResult& result,
                    std::span<const uint8_t> block);
  void read_block(Ue& ue, Link& link, lte::Tti tti, const UlProcess& process, std::span<const uint8_t> block);

  Context context_;
  RandomAccess& random_access_;
};

}  // namespace ebb::mac
