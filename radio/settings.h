#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ebb::radio {

/// The delay profiles of TS 36.104 Annex B.2, or no fading at all.
enum class ChannelModel { awgn, epa, eva, etu };
/// How alike the antennas fade (TS 36.104 Annex B.5).
enum class Correlation { low, medium, high };

inline constexpr float kMaxDelayUs = 700;
inline constexpr float kMaxDopplerHz = 1000;

/// What lies between the eNB and one software UE.
struct ChannelSettings {
  ChannelModel model = ChannelModel::awgn;
  float snr_db = 30;     ///< Per resource element and receive antenna.
  float doppler_hz = 5;  ///< The largest Doppler shift of a fading model; 0 freezes it.
  Correlation correlation = Correlation::low;
  float delay_us = 0;  ///< One way. It is rounded to whole samples.
  /// On the loopback radio this is the error of the UE's oscillator: the downlink arrives this much high, and
  /// an uplink that is not corrected this much low.
  float frequency_offset_hz = 0;
};

/// Another cell on one of the carriers, whose frames are aligned with ours. Each coupling is how far it stands
/// above the receiver's noise, in dB; with none it is not heard there.
struct NeighbourSettings {
  int carrier = 0;
  std::vector<int> patterns = {1};  ///< The UL/DL configurations that it cycles through. FDD has none.
  bool random = false;              ///< Each is drawn from the list instead.
  int period_ms = 10;               ///< How long each lasts: whole frames.
  float dl_load = 1;                ///< The share of its downlink subframes in which it sends.
  float ul_load = 1;
  std::optional<float> enb_to_enb_db{};  ///< Its downlink, in our uplink.
  std::optional<float> ue_to_ue_db{};    ///< Its uplink, in our downlink.
  std::optional<float> enb_to_ue_db{};   ///< Its downlink, in ours.
  std::optional<float> ue_to_enb_db{};   ///< Its uplink, in ours.
};

enum class Driver { loopback, uhd, zmq, file };
/// Where a USRP takes its frequency or its time from.
enum class Reference { internal, external, gpsdo };

/// On carrier c, UE i has the downlink of antenna port p on `port` + 200c + 2i + 100p, and its uplink on `port`
/// + 200c + 2i + 1. Each end binds the ports that it sends on.
struct ZmqSettings {
  std::string bind = "127.0.0.1";
  std::string peer = "127.0.0.1";
  int port = 2000;
  /// How many UEs the eNB offers ports to, at most kMaxZmqUes. With none: those of the file, and at least one.
  std::optional<int> ues{};
  /// A peer that is silent for this long is left behind until it is heard again.
  int timeout_ms = 1000;
};
inline constexpr int kMaxZmqUes = 50;

/// SigMF recordings, by name.
struct FileSettings {
  std::string rx{};   ///< What is received. With none, silence.
  std::string tx{};   ///< Where transmissions go. With none, nowhere.
  bool loop = false;  ///< Starts `rx` again at its end, instead of ending the run.
};

struct RealtimeSettings {
  int priority = 50;        ///< SCHED_FIFO, 1 to 99; 0 leaves scheduling alone.
  std::vector<int> cpus{};  ///< Those that the process is pinned to. With none, any.
  bool lock_memory = true;
};

struct Settings {
  Driver driver = Driver::loopback;

  // From here to `backoff_db`, for UHD.
  std::string args{};  ///< The device address, such as "type=b200".
  std::optional<float> tx_gain_db{};
  float rx_gain_db = 30;
  std::string tx_antenna{};  ///< With none, the device's choice.
  std::string rx_antenna{};
  Reference clock_source = Reference::internal;
  Reference time_source = Reference::internal;  ///< Other than internal, frames start on its PPS edge.
  float lock_timeout_s = 30;
  std::optional<double> master_clock_hz{};  ///< With none, chosen by the device's family.
  /// Sends zeros between bursts, so that the transmitter never switches off. It needs a receive port of its
  /// own.
  bool continuous = false;
  float lead_in_us = 0;     ///< Zeros before each burst, while the transmitter settles.
  float tx_advance_us = 0;  ///< Calibration: sends this much early, for the delay through both front ends.
  float backoff_db = 12;    ///< Of a fully loaded subframe's mean power, below full scale.

  ZmqSettings zmq{};
  FileSettings file{};
  RealtimeSettings realtime{};

  /// Not a key. Whether the file itself, and not a default or the command line, gave every cell's EARFCN and
  /// `tx_gain_db`. A hardware radio does not open without.
  bool transmission_named = false;
};

}  // namespace ebb::radio
