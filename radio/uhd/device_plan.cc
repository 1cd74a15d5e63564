#include "radio/uhd/device_plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

namespace ebb::radio {
namespace {

/// From "key=value,key=value"; empty if it is not there. As in UHD, the last one counts.
std::string value_of(std::string arguments, const std::string& key) {
  std::erase(arguments, ' ');
  arguments = "," + arguments + ",";
  const size_t found = arguments.rfind("," + key + "=");
  if (found == std::string::npos) return "";
  const size_t begin = found + key.size() + 2;
  return arguments.substr(begin, arguments.find(',', begin) - begin);
}

std::optional<double> family_clock_hz(const std::string& arguments, int sample_rate) {
  const std::string type = value_of(arguments, "type");
  // A B2xx takes any clock, but with two channels none above 30.72 MHz.
  if (type == "b200") return 30'720'000 % sample_rate == 0 ? 30.72e6 : sample_rate;
  if (type == "x300") return 184.32e6;
  if (type == "n3xx") return value_of(arguments, "product") == "n320" ? 245.76e6 : 122.88e6;
  return {};
}

}  // namespace

void check_permission(const Settings& settings) {
  if (!settings.transmission_named || !settings.tx_gain_db) {
    throw std::invalid_argument(
        "ebb transmits on a hardware radio only if the file itself names every cell's earfcn and "
        "radio.tx_gain_db; defaults and --set do not count. Use a frequency that you are licensed for, or "
        "cables "
        "and shielding (docs/lab.md)");
  }
  if (settings.continuous && settings.rx_antenna == "TX/RX") {
    throw std::invalid_argument(
        "radio.continuous never frees the TX/RX port for reception; set radio.rx_antenna to another, such as "
        "RX2");
  }
}

std::string device_arguments(const Settings& settings, const Stations& stations) {
  if (value_of(settings.args, "type").empty()) {
    throw std::invalid_argument(fmt::format(
        "radio.args is \"{}\"; it must name the device's type, such as type=b200, type=x300 or type=n3xx",
        settings.args));
  }
  if (stations.size() > 1 && value_of(settings.args, "type") == "b200") {
    throw std::invalid_argument(
        "a B2xx has one oscillator for both channels, so it carries one carrier; use an X3xx or N3xx");
  }
  if (!value_of(settings.args, "master_clock_rate").empty()) {
    if (!settings.master_clock_hz) return settings.args;
    throw std::invalid_argument("radio.args and radio.master_clock_hz both give a master clock; keep one");
  }
  const auto clock = settings.master_clock_hz ? settings.master_clock_hz
                                              : family_clock_hz(settings.args, stations[0].cell.sample_rate());
  return clock ? fmt::format("{},master_clock_rate={:.0f}", settings.args, *clock) : settings.args;
}

int choose_decimation(int64_t master_clock_hz, int sample_rate) {
  const auto most = static_cast<int>(master_clock_hz / sample_rate);
  return master_clock_hz % sample_rate == 0 ? most : std::max(1, most - most % 2);
}

}  // namespace ebb::radio
