#include "radio/uhd/usrp.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <uhd/usrp/multi_usrp.hpp>

#include "lte/band.h"
#include "radio/support.h"
#include "radio/uhd/device_plan.h"

namespace ebb::radio {
namespace {

using uhd::usrp::multi_usrp;

constexpr double kStartDelayS = 0.1;
constexpr double kRestartDelayS = 0.01;
constexpr double kSendTimeoutS = 0.01;
constexpr double kTuningToleranceHz = 100;

/// multi_usrp has each call twice, once for each direction.
struct Side {
  const char* name;
  size_t (multi_usrp::*channels)();
  void (multi_usrp::*set_rate)(double, size_t);
  double (multi_usrp::*rate)(size_t);
  void (multi_usrp::*set_bandwidth)(double, size_t);
  uhd::tune_result_t (multi_usrp::*tune)(const uhd::tune_request_t&, size_t);
  double (multi_usrp::*frequency)(size_t);
  uhd::gain_range_t (multi_usrp::*gain_range)(size_t);
  void (multi_usrp::*set_gain)(double, size_t);
  std::vector<std::string> (multi_usrp::*antennas)(size_t);
  void (multi_usrp::*set_antenna)(const std::string&, size_t);
  std::vector<std::string> (multi_usrp::*sensors)(size_t);
  uhd::sensor_value_t (multi_usrp::*sensor)(const std::string&, size_t);
};

constexpr Side kRx{"rx",
                   &multi_usrp::get_rx_num_channels,
                   &multi_usrp::set_rx_rate,
                   &multi_usrp::get_rx_rate,
                   &multi_usrp::set_rx_bandwidth,
                   &multi_usrp::set_rx_freq,
                   &multi_usrp::get_rx_freq,
                   &multi_usrp::get_rx_gain_range,
                   &multi_usrp::set_rx_gain,
                   &multi_usrp::get_rx_antennas,
                   &multi_usrp::set_rx_antenna,
                   &multi_usrp::get_rx_sensor_names,
                   &multi_usrp::get_rx_sensor};
constexpr Side kTx{"tx",
                   &multi_usrp::get_tx_num_channels,
                   &multi_usrp::set_tx_rate,
                   &multi_usrp::get_tx_rate,
                   &multi_usrp::set_tx_bandwidth,
                   &multi_usrp::set_tx_freq,
                   &multi_usrp::get_tx_freq,
                   &multi_usrp::get_tx_gain_range,
                   &multi_usrp::set_tx_gain,
                   &multi_usrp::get_tx_antennas,
                   &multi_usrp::set_tx_antenna,
                   &multi_usrp::get_tx_sensor_names,
                   &multi_usrp::get_tx_sensor};

struct Tuning {
  size_t channels;
  double frequency_hz;
  double gain_db;
  std::string antenna;
};

template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> format, Values&&... values) {
  throw std::invalid_argument(fmt::format(format, std::forward<Values>(values)...));
}

bool has(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::string name_of(Reference reference) {
  if (reference == Reference::internal) return "internal";
  return reference == Reference::external ? "external" : "gpsdo";
}

void check_choice(const std::string& key, const std::string& value, const std::vector<std::string>& choices) {
  if (!has(choices, value)) refuse("radio.{} is {}; this USRP has {}", key, value, fmt::join(choices, ", "));
}

/// Runs `call`, and turns what UHD throws into an Error that says what was being done.
template <class Call>
auto explained(const std::string& doing, Call call) {
  try {
    return call();
  } catch (const uhd::exception& error) {
    std::string what = error.what();
    std::replace(what.begin(), what.end(), '\n', ' ');
    throw Error("cannot " + doing + ": " + what);
  }
}

Fault fault_of(uhd::rx_metadata_t::error_code_t code) {
  switch (code) {
    case uhd::rx_metadata_t::ERROR_CODE_NONE:
      return Fault::none;
    case uhd::rx_metadata_t::ERROR_CODE_TIMEOUT:
    case uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND:
    case uhd::rx_metadata_t::ERROR_CODE_BROKEN_CHAIN:
      return Fault::timeout;  // The stream has stopped.
    default:
      return Fault::overflow;  // Samples are missing, and the stream goes on by itself.
  }
}

Fault fault_of(uhd::async_metadata_t::event_code_t code) {
  switch (code) {
    case uhd::async_metadata_t::EVENT_CODE_BURST_ACK:
    case uhd::async_metadata_t::EVENT_CODE_USER_PAYLOAD:
      return Fault::none;
    case uhd::async_metadata_t::EVENT_CODE_TIME_ERROR:
      return Fault::late;
    default:
      return Fault::underflow;
  }
}

}  // namespace

struct Usrp::Device {
  Device(const Settings& settings, const Station& station, const std::string& arguments, const Device* previous)
      : usrp(previous != nullptr ? previous->usrp : multi_usrp::make(arguments)),
        first_channel(previous != nullptr ? previous->end_channel : 0),
        end_channel(first_channel + std::max(station.rx_channels(), station.tx_channels())),
        lock_timeout_s(settings.lock_timeout_s),
        on_pps(settings.time_source != Reference::internal) {
    if (owns_clock()) choose_references(settings);
    clock_hz = std::llround(usrp->get_master_clock_rate());
    decimation = choose_decimation(clock_hz, station.cell.sample_rate());

    const auto carrier = lte::frequencies_of(station.cell.earfcn);
    if (!carrier) refuse("EARFCN {} is in no band with an uplink", station.cell.earfcn);
    const auto downlink = static_cast<double>(carrier->dl_hz);
    const auto uplink = static_cast<double>(carrier->ul_hz);
    rx = usrp->get_rx_stream(
        set_up(kRx, {static_cast<size_t>(station.rx_channels()), station.ue ? downlink : uplink,
                     settings.rx_gain_db, settings.rx_antenna}));
    tx = usrp->get_tx_stream(
        set_up(kTx, {static_cast<size_t>(station.tx_channels()), station.ue ? uplink : downlink,
                     settings.tx_gain_db.value(), settings.tx_antenna}));
  }

  bool owns_clock() const { return first_channel == 0; }

  void choose_references(const Settings& settings) {
    check_choice("clock_source", name_of(settings.clock_source), usrp->get_clock_sources(0));
    check_choice("time_source", name_of(settings.time_source), usrp->get_time_sources(0));
    if (usrp->get_num_mboards() > 1 && !on_pps) {
      refuse("several USRPs have one time only by a PPS: set radio.time_source and radio.clock_source");
    }
    // Together, as an N3xx has only some of the pairs.
    usrp->set_sync_source(name_of(settings.clock_source), name_of(settings.time_source));
    const auto await_board = [&](const char* sensor, const char* what) {
      for (size_t board = 0; board < usrp->get_num_mboards(); ++board) {
        if (!has(usrp->get_mboard_sensor_names(board), sensor)) continue;
        await(what, [&] { return usrp->get_mboard_sensor(sensor, board); });
      }
    };
    if (settings.clock_source == Reference::gpsdo || settings.time_source == Reference::gpsdo) {
      await_board("gps_locked", "GPS; check its antenna");
    }
    if (settings.clock_source != Reference::internal) await_board("ref_locked", "its frequency reference");
  }

  template <class Sensor>
  void await(const char* what, Sensor sensor) const {
    const int64_t deadline = monotonic_ns() + std::llround(lock_timeout_s * kNanosecondsPerSecond);
    while (!sensor().to_bool()) {
      if (monotonic_ns() > deadline) {
        throw Error(fmt::format("after {} s (radio.lock_timeout_s) the USRP has not locked to {}",
                                lock_timeout_s, what));
      }
      sleep_ms(20);
    }
  }

  /// UHD would quietly take the nearest value to one that the device does not have, so each is checked.
  uhd::stream_args_t set_up(const Side& side, const Tuning& tuning) const {
    multi_usrp& device = *usrp;
    const size_t end = first_channel + tuning.channels;
    if (const size_t present = (device.*side.channels)(); present < end) {
      refuse("{} {} channels are needed; this USRP has {}", end, side.name, present);
    }
    uhd::stream_args_t stream("fc32", "sc16");
    for (size_t channel = first_channel; channel < end; ++channel) {
      (device.*side.set_rate)(rate(), channel);
      if (const double got = (device.*side.rate)(channel); std::abs(got - rate()) > 1) {
        refuse(
            "this USRP makes {} samples a second from its {} Hz clock where {} are needed; set "
            "radio.master_clock_hz",
            got, clock_hz, rate());
      }
      (device.*side.set_bandwidth)(rate(), channel);
      (device.*side.tune)(tuning.frequency_hz, channel);
      if (const double got = (device.*side.frequency)(channel);
          std::abs(got - tuning.frequency_hz) > kTuningToleranceHz) {
        refuse("the EARFCN needs {} MHz; the nearest that this USRP tunes to is {} MHz",
               tuning.frequency_hz / 1e6, got / 1e6);
      }
      const uhd::gain_range_t gains = (device.*side.gain_range)(channel);
      if (tuning.gain_db < gains.start() || tuning.gain_db > gains.stop()) {
        refuse("radio.{}_gain_db is {:g}; this USRP has {:g} to {:g}", side.name, tuning.gain_db, gains.start(),
               gains.stop());
      }
      (device.*side.set_gain)(tuning.gain_db, channel);
      if (!tuning.antenna.empty()) {
        check_choice(std::string(side.name) + "_antenna", tuning.antenna, (device.*side.antennas)(channel));
        (device.*side.set_antenna)(tuning.antenna, channel);
      }
      if (has((device.*side.sensors)(channel), "lo_locked")) {
        await("the carrier frequency", [&] { return (device.*side.sensor)("lo_locked", channel); });
      }
      stream.channels.push_back(channel);
    }
    return stream;
  }

  double rate() const { return static_cast<double>(clock_hz) / decimation; }
  // By way of clock ticks, which are whole even where the rate is not.
  uhd::time_spec_t to_spec(int64_t time) const {
    return uhd::time_spec_t::from_ticks(time * decimation, static_cast<double>(clock_hz));
  }
  int64_t from_spec(const uhd::time_spec_t& spec) const {
    return floor_divide(spec.to_ticks(static_cast<double>(clock_hz)) + decimation / 2, decimation);
  }

  /// At a set time, without which channels would not start together.
  int64_t stream_in(double delay_s) const {
    const int64_t time = from_spec(usrp->get_time_now() + delay_s);
    uhd::stream_cmd_t command(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
    command.stream_now = false;
    command.time_spec = to_spec(time);
    rx->issue_stream_cmd(command);
    return time;
  }

  multi_usrp::sptr usrp;
  size_t first_channel;
  size_t end_channel;
  double lock_timeout_s;
  bool on_pps;
  int64_t clock_hz = 0;
  int decimation = 1;
  uhd::rx_streamer::sptr rx;
  uhd::tx_streamer::sptr tx;
};

Usrp::Usrp(const Settings& settings, const std::string& arguments, const Station& station,
           const Usrp* previous) {
  device_ = explained("open the USRP \"" + settings.args + "\"", [&] {
    return std::make_unique<Device>(settings, station, arguments,
                                    previous != nullptr ? previous->device_.get() : nullptr);
  });
}

Usrp::~Usrp() = default;

int64_t Usrp::master_clock_hz() const { return device_->clock_hz; }
int Usrp::decimation() const { return device_->decimation; }
int64_t Usrp::samples(double seconds) const { return std::llround(seconds * device_->rate()); }

int64_t Usrp::start() {
  return explained("start the USRP", [this] {
    // A second is a whole number of frames, so every later edge starts a frame too.
    if (device_->owns_clock() && device_->on_pps) {
      device_->usrp->set_time_unknown_pps(0.);
    } else if (device_->owns_clock()) {
      device_->usrp->set_time_now(0.);
    }
    return device_->stream_in(kStartDelayS);
  });
}

template <class Call>
Fault Usrp::guarded(Call call) {
  if (lost_) return Fault::lost;
  try {
    return call();
  } catch (const std::exception& error) {
    return lose(error.what());
  }
}

void Usrp::restart() {
  stop();
  guarded([this] {
    device_->stream_in(kRestartDelayS);
    return Fault::none;
  });
}

void Usrp::stop() {
  guarded([this] {
    device_->rx->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
    return Fault::none;
  });
}

void Usrp::set_time(int64_t time) {
  if (!device_->owns_clock()) return;
  guarded([&] {
    device_->usrp->set_time_now(device_->to_spec(time));
    return Fault::none;
  });
}

Usrp::Packet Usrp::read(Buffers channels, double timeout_s) {
  std::array<void*, kMaxChannels> buffers{};
  for (int i = 0; i < length(channels); ++i) buffers[i] = channels[i].data();
  Packet packet;
  packet.fault = guarded([&] {
    // One packet at a time: UHD joins several without comparing their timestamps.
    uhd::rx_metadata_t metadata;
    packet.count = static_cast<int>(
        device_->rx->recv({buffers.data(), channels.size()}, channels[0].size(), metadata, timeout_s, true));
    packet.time = device_->from_spec(metadata.time_spec);
    const Fault fault = fault_of(metadata.error_code);
    return fault == Fault::none && packet.count == 0 ? Fault::timeout : fault;
  });
  return packet;
}

// Every call carries its time, though a running burst ignores it. After an underflow or a late packet the
// device sends an untimed packet at once, which would slide the rest of the burst into the uplink.
Fault Usrp::write(int64_t time, ConstBuffers channels, bool starts, bool ends) {
  std::array<const void*, kMaxChannels> buffers{};
  for (int i = 0; i < length(channels); ++i) buffers[i] = channels[i].data();
  uhd::tx_metadata_t metadata;
  metadata.has_time_spec = true;
  metadata.time_spec = device_->to_spec(time);
  metadata.start_of_burst = starts;
  metadata.end_of_burst = ends;
  return guarded([&] {
    const size_t sent =
        device_->tx->send({buffers.data(), channels.size()}, channels[0].size(), metadata, kSendTimeoutS);
    return sent == channels[0].size() ? Fault::none : Fault::timeout;
  });
}

Fault Usrp::poll() {
  return guarded([this] {
    uhd::async_metadata_t message{};
    while (device_->tx->recv_async_msg(message, 0)) {
      if (const Fault fault = fault_of(message.event_code); fault != Fault::none) return fault;
    }
    return Fault::none;
  });
}

Fault Usrp::lose(const char* reason) {
  if (!losing_.exchange(true)) {
    std::snprintf(reason_.data(), reason_.size(), "%s", reason);
    lost_ = true;
  }
  return Fault::lost;
}

std::string Usrp::failure() const {
  return lost_ ? fmt::format("lost the USRP ({}); check its cable and power", reason_.data()) : "";
}

}  // namespace ebb::radio
