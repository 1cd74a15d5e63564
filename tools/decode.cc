#include "tools/decode.h"

#include "tools/command.h"

namespace ebb::tools {
namespace {

radio::Recording open_recording(const config::DecodeCase& told) {
  // A downlink's bandwidth, and so its rate, is still to be found.
  std::optional<double> rate;
  if (told.link == config::Link::uplink) rate = told.cell.sample_rate();
  try {
    return radio::read_recording(told.recording, rate);
  } catch (const radio::Error& error) {
    throw std::invalid_argument(error.what());
  }
}

ExitStatus decode(CommandLine& line) {
  std::string path;
  std::vector<std::string> overrides;
  line.positional("CASE", path, "The YAML file that names the recording and says what to listen for");
  line.option("--set", overrides, "Change a key of the case, as in ue.rnti=70; may be repeated", "KEY=VALUE");
  line.parse();

  const config::DecodeCase told = config::load_decode_case(path, overrides);
  const auto half = told.link == config::Link::downlink ? decode_downlink : decode_uplink;
  half(told, open_recording(told));
  return ExitStatus::done;
}

const Subcommand kDecode("decode", "Decode a SigMF recording into JSON Lines", decode);

}  // namespace

std::string hexadecimal(std::span<const uint8_t> bytes) {
  std::string text;
  for (const uint8_t byte : bytes) text += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
  return text;
}

std::string bit_string(const lte::Bits& bits) {
  std::string text;
  for (int i = 0; i < bits.size(); ++i) text += bits[i] ? '1' : '0';
  return text;
}

}  // namespace ebb::tools
