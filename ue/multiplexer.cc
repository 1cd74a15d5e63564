#include "ue/multiplexer.h"

#include <algorithm>
#include <limits>
#include <tuple>
#include <utility>

#include "mac/pdu/control.h"
#include "traffic/endpoint.h"
#include "traffic/messages.h"

namespace ebb::ue {
namespace {

namespace pdu = mac::pdu;

constexpr int kPeriodicBsrMs = 20;  // periodicBSR-Timer
constexpr int kRepeatBsrMs = 320;   // retxBSR-Timer
constexpr int kPeriodicPhrMs = 100;
constexpr int kBucketMs = 100;         // bucketSizeDuration
constexpr float kShareMemory = 0.99F;  // A block, for channels of equal priority.
constexpr int kPhrCost = 2;
constexpr int kShortBsrCost = 2;
constexpr int kLongBsrCost = 4;
// A channel with a little in its bucket may overdraw it, so as not to send an SDU that is all header.
constexpr int kSmallestShare = 8 * traffic::kSduHeaderBytes;

constexpr lte::LogicalChannel kSignalling{.lcid = traffic::kSignallingLcid, .priority = 0, .group = 0};

}  // namespace

void Multiplexer::configure(std::span<const lte::LogicalChannel> channels) {
  channels_ = {{kSignalling}};
  for (const lte::LogicalChannel& channel : channels) channels_.push_back({channel});
}

const Multiplexer::Channel* Multiplexer::first_waiting() const {
  const Channel* first = nullptr;
  for (const Channel& channel : channels_) {
    if (first != nullptr && first->config.priority <= channel.config.priority) continue;
    if (queued_bytes(channel) > 0) first = &channel;
  }
  return first;
}

Multiplexer::Groups Multiplexer::queued_by_group() const {
  Groups groups{};
  for (const Channel& channel : channels_) groups[channel.config.group] += queued_bytes(channel);
  return groups;
}

bool Multiplexer::has_several_groups() const {
  const Groups groups = queued_by_group();
  return std::count(groups.begin(), groups.end(), 0) < lte::kLogicalChannelGroups - 1;
}

void Multiplexer::note_waiting() {
  const Channel* first = first_waiting();
  waiting_priority_ = first != nullptr ? std::optional(first->config.priority) : std::nullopt;
}

void Multiplexer::advance(lte::Tti tti) {
  now_ = tti;
  context_.upper.advance(tti);
  for (Channel& channel : channels_) {
    const int64_t bits_per_ms = channel.config.guaranteed_kbps;
    channel.bucket_bits = std::min(channel.bucket_bits + bits_per_ms, bits_per_ms * kBucketMs);
  }

  const std::optional<int> before = waiting_priority_;
  note_waiting();
  if (waiting_priority_ && (!before || *waiting_priority_ < *before)) regular_bsr_ = true;
  if (repeated_bsr_due_ && tti >= *repeated_bsr_due_) {
    repeated_bsr_due_.reset();
    if (waiting_priority_) regular_bsr_ = true;
  }
}

bool Multiplexer::fits_only_without_bsr(int spare, int bsr_cost) const {
  int needed = 0;
  int last_length = 0;
  for (const Channel& channel : channels_) {
    const int bytes = queued_bytes(channel);
    if (bytes == 0) continue;
    needed += last_length + 1 + bytes;
    last_length = bytes < 128 ? 1 : 2;
  }
  return needed <= spare && needed + bsr_cost > spare;
}

int Multiplexer::serve(const Channel& channel, int limit, int reserve, pdu::PduWriter& writer) {
  const int lcid = channel.config.lcid;
  int served = 0;
  while (served < limit && queued_bytes(channel) > 0) {
    const std::span<uint8_t> space = writer.sdu_space(reserve);
    const size_t share = std::max(limit - served, kSmallestShare);
    const int size = context_.upper.pull(lcid, space.first(std::min(space.size(), share)));
    if (size == 0) break;
    writer.commit_sdu(lcid, size);
    served += size;
  }
  return served;
}

void Multiplexer::serve_channels(int reserve, pdu::PduWriter& writer) {
  // Of equals, the one that has had least goes first.
  const auto rank = [](const Channel& channel) {
    return std::tuple(channel.config.priority, channel.recent_bytes, channel.config.lcid);
  };
  for (int i = 1; i < channels_.size(); ++i) {
    for (int j = i; j > 0 && rank(channels_[j]) < rank(channels_[j - 1]); --j) {
      std::swap(channels_[j], channels_[j - 1]);
    }
  }
  for (Channel& channel : channels_) {
    if (channel.bucket_bits <= 0) continue;
    channel.bucket_bits -= 8 * serve(channel, static_cast<int>((channel.bucket_bits + 7) / 8), reserve, writer);
  }
  for (Channel& channel : channels_) {
    const int served = serve(channel, std::numeric_limits<int>::max(), reserve, writer);
    channel.recent_bytes = kShareMemory * channel.recent_bytes + static_cast<float>(served);
  }
}

void Multiplexer::add_bsr(bool is_long, pdu::PduWriter& writer) {
  const Groups groups = queued_by_group();
  const Channel* first = first_waiting();
  const int group = first != nullptr ? first->config.group : 0;
  const bool truncated = !is_long && has_several_groups();
  if (!writer.add(is_long     ? pdu::long_bsr(groups)
                  : truncated ? pdu::truncated_bsr(group, groups[group])
                              : pdu::short_bsr(group, groups[group]))) {
    return;
  }
  regular_bsr_ = false;
  if (!truncated) periodic_bsr_due_ = now_ + kPeriodicBsrMs;
}

bool Multiplexer::fill(std::span<uint8_t> block, std::optional<float> headroom_db) {
  pdu::PduWriter writer(block);
  const bool is_long = has_several_groups();
  int bsr_cost = 0;
  if (regular_bsr_ || (periodic_bsr_due_ && now_ >= *periodic_bsr_due_)) {
    bsr_cost = is_long ? kLongBsrCost : kShortBsrCost;
    if (fits_only_without_bsr(writer.spare(), bsr_cost)) {
      bsr_cost = 0;
      regular_bsr_ = false;
    }
  }
  if (headroom_db && now_ >= phr_due_ && writer.spare() >= bsr_cost + kPhrCost) {
    writer.add(pdu::power_headroom(*headroom_db));
    phr_due_ = now_ + kPeriodicPhrMs;
  }
  serve_channels(bsr_cost, writer);
  // It tells of what is left, so it is made last. One that was not called for takes the place of padding.
  add_bsr(bsr_cost > 0 ? is_long : writer.spare() >= kLongBsrCost, writer);
  writer.finish();

  repeated_bsr_due_ = now_ + kRepeatBsrMs;
  note_waiting();
  return writer.sdus() > 0;
}

void Multiplexer::fill_msg3(std::span<uint8_t> block, lte::Rnti c_rnti) {
  pdu::PduWriter writer(block);
  writer.add(pdu::c_rnti(c_rnti));
  add_bsr(writer.spare() >= kLongBsrCost, writer);
  writer.finish();
  repeated_bsr_due_ = now_ + kRepeatBsrMs;
}

}  // namespace ebb::ue
