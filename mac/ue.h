#pragma once

#include <array>
#include <numeric>
#include <optional>

#include "lte/drx.h"
#include "lte/feedback.h"
#include "mac/activation.h"
#include "mac/link.h"
#include "mac/rate_guarantee.h"
#include "mac/time_alignment.h"
#include "mac/ul_backlog.h"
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

/// A reconfiguration under way. The eNB cannot tell in which subframe the UE takes it up.
struct Change {
  lte::Connection connection{};
  bool confirmed = false;

  lte::UeConfig config() const { return {connection.profile, connection.resources}; }
};

/// All that the MAC keeps of one UE.
struct Ue {
  static constexpr int kMaxSetupBytes = 160;

  int slot = 0;
  lte::Rnti rnti = 0;
  UeState state = UeState::free;
  std::optional<ReleaseCause> release{};  ///< Asked for, and carried out at the next plan.
  lte::Tti deadline{};                    ///< Of any state but connected.
  lte::Tti last_heard{};
  lte::Tti next_poll{};
  bool provisional = false;  ///< Its profile is a guess.
  bool kept_in_time = false;
  /// The span of periods whose eIMTA DCI it was awake for. Outside it, the UE has fallen back to SIB1's
  /// pattern.
  lte::Tti informed_from{};
  lte::Tti informed_until{};
  /// A period within that span whose DCI it has said that it missed.
  lte::Tti missed_from{};
  lte::Tti missed_until{};

  int dl_bytes = 0;            ///< Queued above, as of this subframe.
  int dl_unclaimed_bytes = 0;  ///< Of those, what no carrier has yet offered to send.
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
  Activation activation{};

  std::optional<int> seat{};  ///< Its place among the periodic resources, once admitted.
  std::optional<int> sps_seat{};
  lte::Connection connection{};  ///< What the UE goes by now.
  lte::UeConfig config{};        ///< Its channels are in order of priority.
  std::array<RateGuarantee, lte::kMaxLogicalChannels> dl_guarantees{};

  std::array<Link*, lte::kMaxCarriers> links{};  ///< By carrier; null where it has none.
  PowerLoop pucch_power{};

  std::optional<Change> change{};
  std::array<uint8_t, 6> request{};  ///< The CCCH SDU of Msg3.
  lte::Bounded<uint8_t, kMaxSetupBytes> setup{};

  bool is_connected() const { return state == UeState::connected; }
  /// Whether both ends surely go by `config`.
  bool is_settled() const { return is_connected() && !change; }
  const lte::UeProfile& profile() const { return connection.profile; }

  Link& primary() const { return *links[0]; }
  Link& link_at(int place) const { return *links[connection.cells[place].carrier]; }
  template <class Visit>
  void for_each_link(Visit visit) const {
    for (int place = 0; place < connection.cells.size(); ++place) visit(link_at(place));
  }
  /// Whether the UE is known to listen to this carrier.
  bool uses(const Link& link, lte::Tti tti) const {
    return link.place == 0 || (activation.is_on(tti) && !change);
  }
  /// The estimate for a PUSCH in `tti`, and for a DCI in `tti` about `link`.
  UlLink& ul_link(const Link& link, lte::Tti tti) const {
    return link_at(link.place).ul[lte::power_set(connection, link.place, tti)];
  }
  DlLink& control_link(const Link& link, lte::Tti tti) const {
    Link& control = link_at(connection.cells[link.place].scheduled_by);
    return control.dl[control.measured_set(lte::csi_set(connection, control.place, tti))];
  }
  int ul_process(const Link& link, lte::Tti tti) const {
    return lte::ul_process(connection.cells[link.place].ul_reference, tti);
  }

  bool is_awake(lte::Tti tti) const { return !drx || drx->is_active(tti) || ul_backlog.is_requested(); }
  /// Random access has put it in time again, by a response in `responded`.
  void realign(int timer_ms, lte::Tti responded, lte::Tti now) {
    alignment = TimeAlignment(timer_ms, responded);
    recall = {};
    last_heard = now;
  }
  bool knows_pattern(lte::Tti tti) const {
    return informed_from <= tti && tti < informed_until && (tti < missed_from || tti >= missed_until);
  }
  /// It said so in `tti`.
  void on_pattern_missed(lte::Tti tti) {
    for (const lte::ServingCell& serving : connection.cells) {
      if (!serving.adaptive) continue;
      missed_from = lte::reported_period(connection, tti);
      missed_until = missed_from + serving.cell->eimta->period_ms;
    }
  }
};

}  // namespace ebb::mac
