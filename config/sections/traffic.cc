#include "config/sections/traffic.h"

#include <algorithm>

namespace ebb::config {
namespace {

using traffic::Model;

constexpr int kFirstLcid = 3;
constexpr const char* kFlows = "full, none, {mbps: 2} or {files_per_s: 0.5, file_kb: 500}";

Type<Model> model() {
  Type<Model> type = one_of<Model>({{"full", Model::full}, {"none", Model::none}});
  type.accepted = kFlows;
  type.schema = either_schema(words_schema({"full"}), kOffSchema);
  type.read = [read = type.read](const Node& node) { return node.is_off() ? Model::none : read(node); };
  return type;
}

void declare_flow(Key& parent, const char* name, traffic::Flow& flow, const char* help) {
  Key* key = parent.value_or_section(name, flow.model, model(), help);
  if (key == nullptr) return;
  key->value("mbps", flow.mbps, real<double>(0, 1000), "Packets at this constant rate.");
  key->value("packet_bytes", flow.packet_bytes, whole(1, 65535), "Their size.");
  key->value("files_per_s", flow.files_per_s, real<double>(0, 1000), "Or files, at Poisson times.");
  key->value("file_kb", flow.file_kb, real<double>(0.001, 1e6), "Their size, in 1000 bytes.");
}

// A flow that is a section has the model that its keys belong to.
void settle_flow(const Rules& rules, traffic::Flow& flow) {
  if (rules.key(flow.model).shape() != Key::Shape::section) return;
  const bool packets = rules.is_given(flow.mbps) || rules.is_given(flow.packet_bytes);
  const bool files = rules.is_given(flow.files_per_s) || rules.is_given(flow.file_kb);
  if (packets == files) {
    rules.refuse(flow.model, packets ? "this mixes the keys of packets and of files" : "this names no traffic",
                 kFlows);
  }
  if (packets) {
    rules.key(flow.files_per_s).hide();
    rules.key(flow.file_kb).hide();
  } else {
    rules.key(flow.mbps).hide();
    rules.key(flow.packet_bytes).hide();
  }
  const double rate = packets ? flow.mbps : flow.files_per_s;
  // A sweep of the load may well start at nothing.
  flow.model = rate == 0 ? Model::none : packets ? Model::packets : Model::files;
}

}  // namespace

void declare_traffic(Key& parent, std::vector<TrafficEntry>& entries) {
  const auto declare = [&](Key& key, TrafficEntry& entry) {
    const int index = static_cast<int>(&entry - entries.data());
    if (index == 0) entry.flows = traffic::Settings{}.channels[0];
    lte::LogicalChannel& channel = entry.channel;
    channel.lcid = kFirstLcid + index;
    declare_flow(key, "dl", entry.flows.dl,
                 "What arrives for the UE. After the first channel, none by default.");
    declare_flow(key, "ul", entry.flows.ul, "What it has to send.");
    key.automatic("lcid", channel.lcid, whole(kFirstLcid, 10),
                  "The channel's identity. auto counts up from 3.");
    key.value("priority", channel.priority, whole(1, 16), "1 is served first.");
    key.value("guaranteed_kbps", channel.guaranteed_kbps, whole(0, 1'000'000),
              "Served in each direction before the other channels get more than theirs.");
    key.value("group", channel.group, whole(0, lte::kLogicalChannelGroups - 1),
              "Its group in buffer status reports.");
  };
  parent.section_or_list("traffic", entries, lte::kMaxLogicalChannels,
                         "A logical channel and its traffic, or a list of up to 8 of them.", declare);
}

void settle_traffic(const Rules& rules, std::vector<TrafficEntry>& entries, lte::UeProfile& profile,
                    traffic::Settings& settings) {
  if (entries.empty()) rules.refuse(entries, "a UE needs a logical channel", "for no traffic, {dl: none}");
  profile.channels.clear();
  settings.channels.clear();
  for (TrafficEntry& entry : entries) {
    const auto is_same = [&](const lte::LogicalChannel& other) { return other.lcid == entry.channel.lcid; };
    rules.require(
        entry.channel.lcid,
        [&] { return std::none_of(profile.channels.begin(), profile.channels.end(), is_same); },
        "is taken by an earlier channel");
    settle_flow(rules, entry.flows.dl);
    settle_flow(rules, entry.flows.ul);
    entry.flows.lcid = entry.channel.lcid;
    profile.channels.push_back(entry.channel);
    settings.channels.push_back(entry.flows);
  }
}

}  // namespace ebb::config
