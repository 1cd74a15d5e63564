#pragma once

#include <array>
#include <optional>
#include <span>

#include "mac/pdu/pdu.h"
#include "ue/context.h"

namespace ebb::ue {

/// Fills a connected UE's uplink blocks: logical channel prioritisation, buffer status and power headroom
/// (TS 36.321 §5.4.3, §5.4.5, §5.4.6).
class Multiplexer {
 public:
  explicit Multiplexer(const Context& context) : context_(context) {}

  /// Opens these channels, and the one for signalling.
  void configure(std::span<const lte::LogicalChannel> channels);
  /// Runs the buckets, timers and triggers up to this uplink subframe. Call it for every subframe.
  void advance(lte::Tti tti);
  /// Whether a regular BSR waits for a grant, which is what calls for a scheduling request.
  bool needs_grant() const { return regular_bsr_; }

  /// Returns whether the block holds an SDU. Only the primary cell reports its `headroom_db`.
  bool fill(std::span<uint8_t> block, std::optional<float> headroom_db);
  /// Names the UE and its buffers. It takes no SDU, so contention that is lost costs no data.
  void fill_msg3(std::span<uint8_t> block, lte::Rnti c_rnti);

 private:
  struct Channel {
    lte::LogicalChannel config{};
    int64_t bucket_bits = 0;  ///< B_j
    float recent_bytes = 0;   ///< A fading sum of what it had beyond its bucket.
  };
  using Groups = std::array<int, lte::kLogicalChannelGroups>;

  int queued_bytes(const Channel& channel) const { return context_.upper.queued_bytes(channel.config.lcid); }
  /// The channel of the highest priority that has data.
  const Channel* first_waiting() const;
  Groups queued_by_group() const;
  bool has_several_groups() const;
  bool fits_only_without_bsr(int spare, int bsr_cost) const;

  /// Returns the bytes of SDUs that it took, which may pass `limit` by a few.
  int serve(const Channel& channel, int limit, int reserve, mac::pdu::PduWriter& writer);
  void serve_channels(int reserve, mac::pdu::PduWriter& writer);
  void add_bsr(bool is_long, mac::pdu::PduWriter& writer);
  void note_waiting();

  const Context& context_;
  lte::Bounded<Channel, lte::kMaxLogicalChannels + 1> channels_{};  ///< In the order of service.
  lte::Tti now_{};
  std::optional<int> waiting_priority_{};  ///< That of first_waiting(), when it was last looked at.
  /// The first stands in for the message that completes a setup.
  bool regular_bsr_ = true;
  std::optional<lte::Tti> periodic_bsr_due_{};
  std::optional<lte::Tti> repeated_bsr_due_{};
  lte::Tti phr_due_{};
};

}  // namespace ebb::ue
