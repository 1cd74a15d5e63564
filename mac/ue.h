#pragma once

#include <array>
#include <numeric>
#include <optional>

#include "lte/drx.h"
#include "lte/harq_ack.h"
#include "mac/dl_harq.h"
#include "mac/dl_link.h"
#include "mac/rate_guarantee.h"
#include "mac/time_alignment.h"
#include "mac/ul_backlog.h"
#include "mac/ul_harq.h"
#include "mac/ul_link.h"
#include "mac/upper.h"

namespace ebb::mac {

enum class UeState {
  free,
  responded,  ///< It has a temporary C-RNTI, and Msg3 is awaited.
  resolving,  ///< Msg4 is on its way, with a setup or a rejection.
  connected,
  leaving,  ///< Gone, but its RNTI and resources rest until what was booked for it has passed.
};

/// One direction's semi-persistent grant. Each occasion repeats the DCI of a change until the UE is seen to
/// have it.
struct SpsGrant {
  enum class State { off, activating, active, releasing };

  State state = State::off;
  lte::Tti next{};  ///< The next occasion; while off, the earliest to try again.
  int interval = 0;
  lte::PrbRange prbs{};
  int mcs = 0;
  int bytes = 0;
  int empty_occasions = 0;

  bool is_on() const { return state != State::off; }
  /// Whether any of its occasions is one of a grant that starts in `start`.
  bool meets(lte::Tti start, int other_interval) const {
    return is_on() && (next - start) % std::gcd(interval, other_interval) == 0;
  }
};

/// Bringing a UE back into time by PDCCH order.
struct Recall {
  std::optional<int> preamble{};
  lte::Tti next_order{};
  lte::Tti responded{};
  int orders = 0;
};

/// All that the MAC keeps of one UE.
struct Ue {
  static constexpr int kMaxSetupBytes = 160;

  int slot = 0;
  lte::Rnti rnti = 0;
  UeState state = UeState::free;
  bool adaptive = false;                  ///< Connected, and following the cell's pattern.
  std::optional<ReleaseCause> release{};  ///< Asked for, and carried out at the next plan.
  lte::Tti deadline{};                    ///< Of any state but connected.
  lte::Tti last_heard{};
  lte::Tti next_poll{};
  /// The span of periods whose eIMTA DCI it was awake for. Outside it, the UE has fallen back to SIB1's
  /// pattern.
  lte::Tti informed_from{};
  lte::Tti informed_until{};

  int dl_bytes = 0;  ///< Queued above, as of this subframe.
  int dl_owed_bytes = 0;
  lte::Tti dl_busy{};  ///< When it last had downlink data.
  Service dl_service{};
  Service ul_service{};
  UlBacklog ul_backlog{};
  RateGuarantee ul_guarantee{};
  unsigned guaranteed_groups = 0;
  TimeAlignment alignment{};
  std::optional<lte::Drx> drx{};
  SpsGrant dl_sps{};
  SpsGrant ul_sps{};
  Recall recall{};

  std::optional<int> seat{};  ///< Its place among the periodic resources, once admitted.
  std::optional<int> sps_seat{};
  const lte::UeProfile* default_profile = nullptr;
  lte::UeConfig config{};  ///< Its channels are in order of priority.
  std::array<RateGuarantee, lte::kMaxLogicalChannels> dl_guarantees{};

  DlLink dl_link{};
  DlHarq dl_harq{};
  UlLink ul_link{};
  UlHarq ul_harq{};
  PowerLoop pucch_power{};

  std::array<uint8_t, 6> request{};  ///< The CCCH SDU of Msg3.
  lte::Bounded<uint8_t, kMaxSetupBytes> setup{};

  bool is_connected() const { return state == UeState::connected; }
  /// What the UE goes by now.
  const lte::UeProfile& profile() const { return is_connected() ? config.profile : *default_profile; }
  bool is_awake(lte::Tti tti) const { return !drx || drx->is_active(tti) || ul_backlog.is_requested(); }
  /// Random access has put it in time again, by a response in `responded`.
  void realign(int timer_ms, lte::Tti responded, lte::Tti now) {
    alignment = TimeAlignment(timer_ms, responded);
    recall = {};
    last_heard = now;
  }
  bool knows_pattern(lte::Tti tti) const { return informed_from <= tti && tti < informed_until; }
};

}  // namespace ebb::mac
