// Any bytes as a cell file, and what follows each form feed as a --set argument. They are read or refused, and
// what is read comes out as a file with the same settings.

#include <algorithm>
#include <string>

#include "config/cell_file.h"
#include "fuzz/frame.h"

namespace ebb::fuzz {
namespace {

using config::Node;

std::string as_yaml(const Node& node) {
  if (node.kind == Node::Kind::plain) return node.value;
  std::string text;
  if (node.kind == Node::Kind::text) {
    // A key is never shown.
    if (node.value == "(secret)") return std::string(32, 'f');
    // Only ASCII is escaped, as an escape stands for a character and not for a byte.
    for (const char c : node.value) {
      const char* const digits = "0123456789abcdef";
      text += (c & 0x80) != 0 ? std::string(1, c) : std::string{'\\', 'x', digits[c >> 4], digits[c & 15]};
    }
    return '"' + text + '"';
  }
  const bool is_map = node.kind == Node::Kind::map;
  if (!is_map && node.kind != Node::Kind::list) return "null";
  for (const Node& child : node.children) text += (is_map ? child.key + ": " : "") + as_yaml(child) + ",\n ";
  return is_map ? '{' + text + '}' : '[' + text + ']';
}

bool is_ascii(const std::string& text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return (c & 0x80) == 0; });
}

}  // namespace

void run(std::span<const uint8_t> bytes) {
  std::vector<std::string> parts(1);
  for (const uint8_t byte : bytes) {
    if (byte == '\f') {
      parts.emplace_back();
    } else {
      parts.back() += static_cast<char>(byte);
    }
  }
  std::string settled;
  try {
    settled = as_yaml(config::parse_cell_file(parts[0], {parts.begin() + 1, parts.end()}).settings);
  } catch (const config::Error&) {
    return;
  }
  // A --set may name a file in any encoding.
  if (!is_ascii(settled)) return;
  require(as_yaml(config::parse_cell_file(settled).settings) == settled, "the settings read back the same");
}

std::vector<Bytes> seeds() {
  using namespace std::string_view_literals;
  std::vector<Bytes> files;
  for (
      const std::string_view text : {
          "cells: [{}]\fcells.0.bandwidth_mhz=1,4MHz\fues[0].traffic={dl: {mbps: 0x5}}"sv,
          "\xFF\xFE{\0}\0\r\0\n\0"sv,
          R"({"cells": [{"duplex": "fdd", "srs": {}, "cyclic_prefix": "extended"}], "ues": [{"drx": "on"}]})"sv,
          R"(x-a: &a {bandwidth_mhz: 5, ports: 2, eimta: {dl_reference: 2, period_ms: 20, pattern: [1, 2]}}
cells:
  - <<: *a
    tdd: {config: 0, special_subframe: 7}
    phich: {ng: 1/6, duration: normal}
    pucch: {delta_shift: 2, n_rb_cqi: 3, n_cs_an: 0, n1_an: 12, nka_an: 40}
    prach: {config_index: 3, root_sequence: 128, zero_correlation_zone: 5, frequency_offset: 4}
    srs: {bandwidth_config: 7, subframe_config: 0}
    si: {window_ms: 20, period_frames: 16, messages: 1}
    epdcch: {start_symbol: 2, sets: [{prbs: [0, 24], type: localized, pucch_offset: 30}, {prbs: auto}]}
  - {<<: [*a], earfcn: 39150, cross_carrier_start: 2}
ues:
  - {count: 2, carriers: [0, 1], ack_mode: format3, cross_carrier: true, control: epdcch, category: 6}
  - {release: 8, dl_sps: on, channel: {model: EVA, snr_db: -3 dB}, traffic: [{ul: full}, {dl: {file_kb: 5}}]}
neighbours: [{carrier: 1, pattern: [1, 2], enb_to_enb_db: 10}]
mac: {max_ues: 16, dl_mcs: 28}
extensions: {pattern_ack: resource, joint_csi: centred, phich_overlay: yes, flexible_ack_resources: explicit}
radio: {driver: zmq, args: "a\tb", zmq: {port: 2000, ues: 2}, realtime: {cpus: [0, 1]}}  # end
)"sv,
          R"(core:
  subscribers:
    - {imsi: "001010123456789", k: 000102030405060708090a0b0c0d0e0f, opc: 0f0e0d0c0b0a09080706050403020100}
)"sv,
      }) {
    files.emplace_back(text.begin(), text.end());
  }
  return files;
}

}  // namespace ebb::fuzz
