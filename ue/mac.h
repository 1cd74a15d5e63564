#pragma once

#include <array>
#include <optional>
#include <span>

#include "lte/drx.h"
#include "ue/activation.h"
#include "ue/csi_reporter.h"
#include "ue/dci_finder.h"
#include "ue/feedback.h"
#include "ue/multiplexer.h"
#include "ue/random_access.h"
#include "ue/serving_cell.h"
#include "ue/time_alignment.h"

namespace ebb::ue {

/// All that a UE sends in one subframe.
struct Uplink {
  lte::Bounded<lte::UeTransmission, lte::kMaxCarriers> transmissions{};  ///< As Mac::carrier() counts.
  int advance_ts = 0;
  lte::Rnti rnti = 0;  ///< The one that the primary cell knows the sender by; 0 for none.

  void clear(lte::Tti tti, int carriers) {
    transmissions.clear();
    while (transmissions.size() < carriers) transmissions.push_back({.tti = tti});
    advance_ts = rnti = 0;
  }
};

/// The UE's MAC entity for one connection, from the first preamble on. mac.cc has its life cycle, and the files
/// beside it what their names say. A `cell` is a place in the lte::Connection.
class Mac {
 public:
  enum class Status {
    connecting,
    connected,
    rejected,  ///< And the rejection is acknowledged.
    failed,    ///< Random access got no answer.
    left,      ///< After say_goodbye().
  };

  /// Starts random access at the first opportunity.
  Mac(const Context& context, std::span<Carrier> carriers, const Upper::Request& request);

  /// Begins and reads downlink subframe `tti` on each carrier, and makes the uplink kUplinkLead later. Call it
  /// for every subframe in turn.
  void run(lte::Tti tti, Uplink& uplink);
  void say_goodbye(lte::Tti tti);

  Status status() const { return status_; }
  lte::Rnti c_rnti() const { return c_rnti_; }
  /// How long a rejection asks the UE to stay away.
  int wait_ms() const { return *wait_ms_; }
  /// The serving cells' come first, in their order.
  const Carrier& carrier(int place) const { return *carriers_[place]; }

 private:
  /// One direction's semi-persistent resource.
  struct Configured {
    lte::Dci dci{};
    lte::Tti start{};
  };
  /// The assignment that resolved contention.
  struct Msg4 {
    lte::Dci dci{};
    int bits = 0;
  };
  /// What a PUSCH's grant means for the control information.
  struct Granted {
    std::optional<lte::UplinkDai> dai{};
    std::optional<int> csi_stream{};
    bool is_msg3 = false;
  };
  using Grants = std::array<Granted, lte::kMaxCarriers>;

  // mac.cc
  ServingCell& primary() { return *cells_[0]; }
  int cell_count() const { return connection_.cells.size(); }
  bool is_set_up() const { return start_.has_value(); }
  const lte::UeProfile& profile() const { return connection_.profile; }
  const lte::UeResources& resources() const { return connection_.resources; }
  /// Whether `tti` is in DRX's active time, by what the UE knows before downlink subframe `now`.
  bool is_awake(lte::Tti tti, lte::Tti now) const;
  void begin_subframe(lte::Tti tti);
  void run_timers(lte::Tti tti);
  void take_ccch(lte::Tti tti, std::span<const uint8_t> sdu);
  void configure(lte::Tti tti, const lte::UeConfig& config);
  void reconfigure(lte::Tti tti, const lte::UeConfig& config);

  // mac_access.cc
  void start_access(AccessCause cause, lte::Tti earliest, int preamble = 0);
  void end_contention(lte::Tti tti, bool won);
  void read_response(lte::Tti tti);
  void read_temporary_rnti(lte::Tti tti);
  void take_msg4(lte::Tti tti, const ReceivedDci& received);
  bool take_repeated_msg4(lte::Tti tti, const ReceivedDci& received);
  bool find_repeated_msg4(lte::Tti tti);
  void acknowledge_msg4(lte::Tti tti, const ReceivedDci& received);
  void write_request(std::span<uint8_t> block) const;

  // mac_downlink.cc. Those that return a bool say whether the subframe brought the cell an assignment.
  void receive(lte::Tti tti);
  void read_patterns(lte::Tti tti);
  bool read_dcis(int cell, lte::Tti tti, lte::Rnti rnti);
  bool take_dci(int cell, lte::Tti tti, const ReceivedDci& received);
  bool take_sps_dci(lte::Tti tti, const ReceivedDci& received);
  /// An SPS occasion has no `cces`.
  bool take_assignment(int cell, lte::Tti tti, const lte::Dci& dci, std::optional<lte::CceRange> cces,
                       DownlinkHarq::Kind kind);
  void take_grant(int cell, lte::Tti tti, const ReceivedDci& received, UplinkGrant::Kind kind, lte::Rnti rnti);
  void keep_grant(int cell, lte::Tti tti, UplinkGrant grant);
  void announce_new_data(lte::Tti tti);
  /// Adds an item for the caller to finish; null if there is no place for it.
  lte::AckItem* acknowledge(const lte::Connection& connection, int cell, lte::Tti tti, const lte::Dci& dci,
                            std::optional<lte::CceRange> cces, bool tpc_is_power);
  void deliver(int cell, DeliveredBlock block);

  // mac_uplink.cc
  void transmit(bool awake, Uplink& uplink);
  void advance_buffers(lte::Tti tti);
  std::optional<UplinkGrant> grant_for(int cell, lte::Tti tti);
  Granted send_pusch(int cell, bool may_send, lte::UeTransmission& out);
  void fill(int cell, lte::Tti tti, const UplinkHarq::Transmission& harq, const UplinkGrant& grant);

  // mac_control.cc
  void send_control(const Grants& grants, bool has_resources, bool awake, Uplink& uplink);
  bool has_missed_pattern(lte::Tti tti) const;
  std::optional<CsiReporter::Periodic> periodic_report(lte::Tti tti) const;
  void send_pucch(const Feedback& feedback, lte::Periodic periodic,
                  const std::optional<CsiReporter::Periodic>& report, lte::UeTransmission& out);

  const Context& context_;
  const lte::Cell& cell_;  ///< The primary.
  lte::Bounded<Carrier*, lte::kMaxCarriers> carriers_;
  Upper::Request request_;
  const lte::Connection initial_;
  lte::Connection connection_;  ///< The initial one, until the setup.
  float max_power_db_;
  std::array<std::optional<ServingCell>, lte::kMaxCarriers> cells_{};

  Status status_ = Status::connecting;
  lte::Rnti c_rnti_ = 0;
  std::optional<Msg4> msg4_{};          ///< Kept for as long as the eNB may repeat it.
  std::optional<lte::Tti> start_{};     ///< Of the UE's own uplink signals: after the setup's HARQ-ACK.
  std::optional<int> wait_ms_{};        ///< Of a rejection.
  std::optional<lte::Tti> deadline_{};  ///< For the setup to come, or for the end of a rejection or goodbye.
  bool leaving_ = false;

  RandomAccess access_;
  bool advance_from_response_ = false;  ///< The timing advance stands or falls with the contention.
  bool awaits_first_dci_ = false;       ///< After a response to a dedicated preamble.
  TimeAlignment alignment_{};
  Activation activation_{};
  std::optional<lte::Drx> drx_{};

  FeedbackSchedule feedback_{};
  CsiReporter csi_;
  std::optional<Configured> dl_sps_{};

  Multiplexer multiplexer_;
  std::optional<Configured> ul_sps_{};
  int empty_sps_blocks_ = 0;
  int requests_ = 0;  ///< SR_COUNTER
  /// A scheduling request keeps the UE awake from when it is sent until the PUSCH that answers it.
  lte::Tti request_sent_{};
  lte::Tti request_answered_{};
};

}  // namespace ebb::ue
