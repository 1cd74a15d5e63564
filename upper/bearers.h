#pragma once

#include <span>

#include "upper/pdcp/pdcp.h"
#include "upper/rlc/am.h"
#include "upper/rlc/um.h"
#include "upper/rrc/dedicated.h"

namespace ebb::upper {

// Their logical channels (TS 36.331 §9.2.1).
inline constexpr lte::LogicalChannel kSrb1{.lcid = 1, .priority = 1, .group = 0};
inline constexpr lte::LogicalChannel kSrb2{.lcid = 2, .priority = 3, .group = 0};
inline constexpr lte::LogicalChannel kDrb{.lcid = 3, .priority = 9, .group = 3};

/// The eNB's end of one UE's two signalling bearers and its data bearer. Only the constructor allocates.
class Bearers {
 public:
  struct Signalling {
    explicit Signalling(int identity) : pdcp(pdcp::Direction::downlink, identity) {}

    pdcp::Srb pdcp;
    rlc::Am rlc{rlc::kSrbMemory};
  };

  /// Sets memory aside for unacknowledged mode only if it is offered.
  explicit Bearers(bool um_offered);

  /// Forgets all data and keys, and leaves only SRB1 open.
  void reset();
  /// SRB1's protection starts by its PDCP's own calls.
  void set_keys(const security::RadioKeys& keys);
  /// Keys the data bearer, and puts it in unacknowledged mode if that is offered and the UE has it.
  void prepare_drb(bool ue_has_um);
  /// Opens SRB2 and the data bearer, which are protected from their first PDU.
  void open_all() { all_open_ = true; }
  /// The data bearer, as the UE is to set up its end.
  rrc::Drb describe(int eps_bearer) const;

  /// Null unless that channel is open.
  rlc::Entity* rlc(int lcid);
  Signalling& srb(int lcid) { return lcid == kSrb1.lcid ? srb1_ : srb2_; }
  pdcp::Drb& drb() { return drb_; }
  /// A PDU has been retransmitted as often as it may be.
  bool failed() const;

 private:
  Signalling srb1_{kSrb1.lcid};
  Signalling srb2_{kSrb2.lcid};
  pdcp::Drb drb_{pdcp::Direction::downlink};
  rlc::Am am_{rlc::kDrbMemory};
  std::optional<rlc::Um> um_;
  security::RadioKeys keys_;
  bool uses_um_ = false;
  bool all_open_ = false;
};

}  // namespace ebb::upper
