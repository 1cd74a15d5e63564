#include "mac/dl_multiplexer.h"

#include <algorithm>

#include "mac/pdu/control.h"

namespace ebb::mac {
namespace {

constexpr int kSubheaderBytes = 3;
constexpr int kCommandBytes = 2;
/// A queue this long is worth the secondary cells.
constexpr int kBacklogBytes = 1000;
/// More than any subframe holds, and little enough to count in bits.
constexpr int kPlentyBytes = 1 << 22;
/// A guaranteed rate waits until it is owed this long, or its whole queue, so that it is not served in crumbs.
constexpr int kGuaranteeStepMs = 10;

void pull_channel(Upper& upper, Ue& ue, lte::Tti now, int channel, int most_bytes, pdu::PduWriter& writer) {
  const int lcid = ue.config.profile.channels[channel].lcid;
  while (most_bytes > 0) {
    const std::span<uint8_t> space = writer.sdu_space();
    const int size =
        space.empty() ? 0 : upper.pull(ue.rnti, lcid, space.first(std::min<size_t>(space.size(), most_bytes)));
    if (size == 0) return;
    writer.commit_sdu(lcid, size);
    ue.dl_guarantees[channel].pay(now, size);
    most_bytes -= size;
  }
}

bool wants_activation_command(const Ue& ue, lte::Tti now) {
  if (ue.connection.cells.size() == 1) return false;
  bool settled = true;
  ue.for_each_link([&](const Link& link) {
    settled = settled && (link.place == 0 || (link.dl_harq.is_idle() && link.ul_harq.is_idle()));
  });
  return ue.activation.wants_command(now, settled);
}

void survey_channels(Upper& upper, Ue& ue, lte::Tti now) {
  const auto& channels = ue.config.profile.channels;
  for (int i = 0; i < channels.size(); ++i) {
    const int queued = std::min(upper.queued_bytes(ue.rnti, channels[i].lcid), kPlentyBytes);
    if (queued <= 0) continue;
    ue.dl_bytes += queued + kSubheaderBytes;
    if (channels[i].guaranteed_kbps == 0) continue;
    const int owed = std::min(ue.dl_guarantees[i].owed_bytes(now), queued);
    if (owed == queued || 8 * owed >= kGuaranteeStepMs * channels[i].guaranteed_kbps) {
      ue.dl_owed_bytes += owed + kSubheaderBytes;
    }
  }
  if (ue.dl_bytes > 0) ue.dl_busy = now;
  if (ue.dl_bytes > 0 || ue.kept_in_time) ue.alignment.on_traffic(now);
  if (std::max(ue.dl_bytes, ue.profile().ul_aggregation ? ue.ul_backlog.bytes() : 0) >= kBacklogBytes)
    ue.activation.on_backlog(now);
  if (!ue.alignment.is_aligned(now)) return;
  const int commands = (ue.alignment.wants_command(now) ? 1 : 0) + (wants_activation_command(ue, now) ? 1 : 0);
  ue.dl_bytes += commands * kCommandBytes;
  ue.dl_owed_bytes += commands * kCommandBytes;
}

}  // namespace

void survey_downlink(Upper& upper, Ue& ue, lte::Tti now) {
  ue.dl_bytes = ue.dl_owed_bytes = 0;
  if (ue.is_connected()) {
    survey_channels(upper, ue, now);
  } else if (!ue.setup.empty()) {
    ue.dl_bytes = ue.dl_owed_bytes = pdu::contention_resolution(ue.request).cost() + 1 + ue.setup.size();
  }
  ue.dl_unclaimed_bytes = ue.dl_bytes;
}

DlCommands write_downlink_pdu(Upper& upper, Ue& ue, const Link& link, lte::Tti now, std::span<uint8_t> block) {
  pdu::PduWriter writer(block);
  DlCommands commands;
  if (ue.is_connected()) {
    const auto has_room = [&] { return link.place == 0 && writer.spare() >= kCommandBytes; };
    commands.timing_advance = has_room() && ue.alignment.wants_command(now) &&
                              writer.add(pdu::timing_advance(ue.alignment.command()));
    const unsigned secondaries = (1U << ue.connection.cells.size()) - 2;
    commands.activation = has_room() && wants_activation_command(ue, now) &&
                          writer.add(pdu::activation(ue.activation.command(now) ? secondaries : 0));
    const int channels = ue.config.profile.channels.size();
    for (int i = 0; i < channels && channels > 1; ++i)
      pull_channel(upper, ue, now, i, ue.dl_guarantees[i].owed_bytes(now), writer);
    for (int i = 0; i < channels; ++i) pull_channel(upper, ue, now, i, kPlentyBytes, writer);
  } else {
    writer.add(pdu::contention_resolution(ue.request));
    std::copy(ue.setup.begin(), ue.setup.end(), writer.sdu_space().begin());
    writer.commit_sdu(pdu::lcid::kCcch, ue.setup.size());
    ue.setup.clear();
  }
  writer.finish();
  ue.dl_bytes = std::max(ue.dl_bytes - static_cast<int>(block.size()), 0);
  return commands;
}

}  // namespace ebb::mac
