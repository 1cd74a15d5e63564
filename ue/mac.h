#pragma once

#include <array>
#include <optional>

#include "lte/drx.h"
#include "lte/harq_ack.h"
#include "traffic/messages.h"
#include "ue/csi_reporter.h"
#include "ue/downlink_harq.h"
#include "ue/feedback.h"
#include "ue/multiplexer.h"
#include "ue/pattern_tracker.h"
#include "ue/power_control.h"
#include "ue/random_access.h"
#include "ue/time_alignment.h"
#include "ue/uplink_harq.h"

namespace ebb::ue {

/// The UE's MAC entity for one connection, from the first preamble on. mac.cc has its life cycle,
/// mac_downlink.cc what it reads, and mac_uplink.cc what it sends.
class Mac {
 public:
  enum class Status {
    connecting,
    connected,
    rejected,  ///< And the rejection is acknowledged.
    failed,    ///< Random access got no answer.
    left,      ///< After say_goodbye().
  };

  struct Uplink {
    lte::UeTransmission transmission{};
    int advance_ts = 0;
    lte::Rnti rnti = 0;  ///< The one that the eNB knows the sender by; 0 for none.
  };

  /// Starts random access at the first opportunity.
  Mac(const Context& context, Receiver& receiver, const traffic::ConnectionRequest& request);

  /// The pattern that the UE takes to be in force.
  lte::Pattern pattern(lte::Tti tti) const { return patterns_.at(tti); }
  /// Reads the receiver's subframe, and makes the uplink kUplinkLead later. Call it for every subframe in turn.
  Uplink run(lte::Tti tti);
  void say_goodbye(lte::Tti tti);

  Status status() const { return status_; }
  lte::Rnti c_rnti() const { return c_rnti_; }
  /// How long a rejection asks the UE to stay away.
  int wait_ms() const { return reject_->wait_ms; }

 private:
  /// What the setup brings.
  struct Dedicated {
    lte::UeResources resources;
    CsiReporter csi;
    std::optional<lte::Drx> drx{};
    lte::Tti start{};  ///< Of the UE's own uplink signals: after the setup's HARQ-ACK.
  };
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

  const lte::UeProfile& profile() const { return dedicated_ ? context_.settings.profile : default_profile_; }
  /// Whether `tti` is in DRX's active time, by what the UE knows before downlink subframe `now`.
  bool is_awake(lte::Tti tti, lte::Tti now) const;
  void run_timers(lte::Tti tti);
  void start_access(AccessCause cause, lte::Tti earliest, int preamble = 0);
  void end_contention(lte::Tti tti, bool won);
  void take_ccch(lte::Tti tti, std::span<const uint8_t> sdu);

  void receive(lte::Tti tti);
  void read_pattern(lte::Tti tti);
  void read_response(lte::Tti tti);
  void read_temporary_rnti(lte::Tti tti);
  void take_msg4(lte::Tti tti, const ReceivedDci& received);
  bool repeats_msg4(lte::Tti tti, const lte::Dci& dci) const;
  void acknowledge_msg4(lte::Tti tti, const ReceivedDci& received);
  /// These return whether the subframe brought a downlink assignment.
  bool read_pdcch(lte::Tti tti, lte::Rnti rnti);
  bool take_dci(lte::Tti tti, const ReceivedDci& received);
  bool take_sps_dci(lte::Tti tti, const ReceivedDci& received);
  bool take_assignment(lte::Tti tti, const lte::Dci& dci, DownlinkHarq::Kind kind, const lte::CceRange* cces);
  void take_grant(lte::Tti tti, const lte::Dci& dci, UplinkGrant::Kind kind, lte::Rnti rnti);
  void keep_grant(UplinkGrant grant, bool csi_request);
  void announce_new_data(lte::Tti tti);
  /// Adds an item for the caller to finish. `cces` is null for an SPS occasion.
  lte::AckItem* acknowledge(lte::Tti tti, const lte::UeProfile& profile, const lte::Dci& dci,
                            const lte::CceRange* cces, bool tpc_is_power);
  void deliver(lte::Tti tti, int process, int codeword, std::span<const uint8_t> block);

  void transmit(bool awake, lte::UeTransmission& out);
  std::optional<UplinkGrant> grant_for(lte::Tti tti);
  void send_pusch(const UplinkHarq::Transmission& harq, const UplinkGrant* grant, const Feedback& feedback,
                  bool reports, lte::UeTransmission& out);
  void fill(lte::Tti tti, const UplinkHarq::Transmission& harq, const UplinkGrant& grant);
  void send_pucch(const Feedback& feedback, bool requests, bool reports, lte::UeTransmission& out);

  const Context& context_;
  const lte::Cell& cell_;
  Receiver& receiver_;
  lte::UeProfile default_profile_;
  std::array<uint8_t, traffic::kRequestBytes> request_;

  Status status_ = Status::connecting;
  lte::Rnti c_rnti_ = 0;
  std::optional<Msg4> msg4_{};  ///< Kept for as long as the eNB may repeat it.
  std::optional<Dedicated> dedicated_{};
  std::optional<traffic::Reject> reject_{};
  std::optional<lte::Tti> deadline_{};  ///< For the setup to come, or for the end of a rejection or goodbye.
  bool leaving_ = false;

  PatternTracker patterns_;
  RandomAccess access_;
  bool advance_from_response_ = false;  ///< The timing advance stands or falls with the contention.
  bool awaits_first_dci_ = false;       ///< After a response to a dedicated preamble.
  TimeAlignment alignment_{};
  PowerControl power_;

  DownlinkHarq downlink_;
  FeedbackSchedule feedback_{};
  std::optional<Configured> dl_sps_{};

  UplinkHarq uplink_;
  Multiplexer multiplexer_;
  lte::Bounded<UplinkGrant, 10> grants_{};
  std::optional<Configured> ul_sps_{};
  int empty_sps_blocks_ = 0;
  int requests_ = 0;  ///< SR_COUNTER
  /// A scheduling request keeps the UE awake from when it is sent until the PUSCH that answers it.
  lte::Tti request_sent_{};
  lte::Tti request_answered_{};
};

}  // namespace ebb::ue
