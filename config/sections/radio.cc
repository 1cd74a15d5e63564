#include "config/sections/radio.h"

#include "config/sections/cell.h"

namespace ebb::config {
namespace {

constexpr int kMaxCpus = 1024;
constexpr size_t kMaxNeighbours = 16;

Type<radio::Reference> reference() {
  using radio::Reference;
  return one_of<Reference>(
      {{"internal", Reference::internal}, {"external", Reference::external}, {"gpsdo", Reference::gpsdo}});
}

void declare_uhd(Key& key, radio::Settings& radio) {
  key.value("args", radio.args, text(), "UHD's device address, such as `type=b200`.");
  key.value("tx_gain_db", radio.tx_gain_db, optional(real(-20, 100)),
            "A hardware radio transmits only if the file itself gives this and every cell's `earfcn`.");
  key.value("rx_gain_db", radio.rx_gain_db, real(-20, 100), "The receive gain.");
  key.value("tx_antenna", radio.tx_antenna, text(), "The transmit connector; with none, the device's choice.");
  key.value("rx_antenna", radio.rx_antenna, text(), "The receive connector; with none, the device's choice.");
  key.value("clock_source", radio.clock_source, reference(), "Where the frequency comes from.");
  key.value("time_source", radio.time_source, reference(),
            "Where the time comes from. Other than internal, frames start on its PPS edge.");
  key.value("lock_timeout_s", radio.lock_timeout_s, real(0, 3600), "How long to wait for those to lock.");
  key.value("master_clock_hz", radio.master_clock_hz, optional(real<double>(1e5, 1e9), "auto"),
            "auto suits the device's family.");
  key.value(
      "continuous", radio.continuous, boolean(),
      "Sends zeros between bursts, so that the transmitter stays on. It needs a receive port of its own.");
  key.value("lead_in_us", radio.lead_in_us, real(0, 500),
            "Zeros before each burst, while the transmitter settles.");
  key.value("tx_advance_us", radio.tx_advance_us, real(-500, 500),
            "Sends this much early, for the delay through both front ends.");
  key.value("backoff_db", radio.backoff_db, real(0, 60),
            "How far a full subframe's mean power is below full scale.");
}

void declare_zmq(Key& parent, radio::ZmqSettings& zmq) {
  Key& key = parent.section("zmq", zmq, "The ZeroMQ radio.");
  key.value("bind", zmq.bind, text(), "The address that this end sends from.");
  key.value("peer", zmq.peer, text(), "The other end's address.");
  key.value("port", zmq.port, whole(1024, 64000),
            "On carrier c, UE i has the downlink of antenna port p on `port` + 200c + 2i + 100p, and its "
            "uplink on `port` + 200c + 2i + 1.");
  key.value("ues", zmq.ues, optional(whole(1, radio::kMaxZmqUes), "auto"),
            "How many UEs are offered ports. auto is those of the file, one more if the core has subscribers, "
            "and at least one.");
  key.value("timeout_ms", zmq.timeout_ms, whole(1, 3'600'000),
            "A peer that is silent this long is left behind until it is heard again.");
}

void declare_files(Key& parent, radio::FileSettings& file) {
  Key& key =
      parent.section("file", file, "The file radio's SigMF recordings, named from the working directory.");
  key.value("rx", file.rx, text(), "What is received; with none, silence.");
  key.value("tx", file.tx, text(), "Where transmissions go; with none, nowhere.");
  key.value("loop", file.loop, boolean(), "Starts `rx` again at its end, instead of ending the run.");
}

void declare_realtime(Key& parent, radio::RealtimeSettings& realtime) {
  Key& key = parent.section("realtime", realtime, "What `ebb run` and `ebb ue` ask of the operating system.");
  key.value("priority", realtime.priority, whole(0, 99),
            "SCHED_FIFO's priority. Idle cores are also kept awake; 0 asks for neither.");
  key.value("cpus", realtime.cpus, list_of(whole(0, kMaxCpus - 1), kMaxCpus),
            "The CPUs to run on; with none, any.");
  key.value("lock_memory", realtime.lock_memory, boolean(), "Keeps the process out of swap.");
}

void declare_neighbour(Key& key, radio::NeighbourSettings& neighbour) {
  const Type<std::optional<float>> coupling = optional(real(-30, 80));
  key.value("carrier", neighbour.carrier, whole(0, lte::kMaxCarriers - 1),
            "The item of `cells` that it shares a frequency with.");
  key.value("pattern", neighbour.patterns, pattern_cycle(),
            "Its UL/DL configuration, or those that it cycles through.");
  key.value("random", neighbour.random, boolean(), "Each is drawn from the list instead.");
  key.value("period_ms", neighbour.period_ms, whole(10, 10240), "How long each lasts: whole frames.");
  key.value("dl_load", neighbour.dl_load, real(0, 1), "The share of its downlink subframes in which it sends.");
  key.value("ul_load", neighbour.ul_load, real(0, 1), "The same for its uplink.");
  key.value("enb_to_enb_db", neighbour.enb_to_enb_db, coupling,
            "Its downlink in our uplink, over the noise; with null, not heard.");
  key.value("ue_to_ue_db", neighbour.ue_to_ue_db, coupling, "Its uplink in our downlink.");
  key.value("enb_to_ue_db", neighbour.enb_to_ue_db, coupling, "Its downlink in ours.");
  key.value("ue_to_enb_db", neighbour.ue_to_enb_db, coupling, "Its uplink in ours.");
}

bool is_b2xx(const radio::Settings& settings) {
  const std::string args = lower_case(settings.args);
  return args.find("type=b2") != std::string::npos || args.find("product=b2") != std::string::npos;
}

}  // namespace

void declare_radio(Key& parent, radio::Settings& settings) {
  using radio::Driver;
  Key& key =
      parent.section("radio", settings,
                     "The radio of `ebb run` and `ebb ue`. From `args` to `backoff_db` the keys are UHD's.");
  key.value(
      "driver", settings.driver,
      one_of<Driver>(
          {{"loopback", Driver::loopback}, {"uhd", Driver::uhd}, {"zmq", Driver::zmq}, {"file", Driver::file}}),
      "`ebb sim` always uses loopback.");
  declare_uhd(key, settings);
  declare_zmq(key, settings.zmq);
  declare_files(key, settings.file);
  declare_realtime(key, settings.realtime);
}

void declare_channel(Key& parent, radio::ChannelSettings& settings) {
  using Model = radio::ChannelModel;
  using radio::Correlation;
  Key& key = parent.section("channel", settings, "What lies between the eNB and the UE (TS 36.104 Annex B).");
  key.value(
      "model", settings.model,
      one_of<Model>({{"awgn", Model::awgn}, {"epa", Model::epa}, {"eva", Model::eva}, {"etu", Model::etu}}),
      "The fading profile; awgn does not fade.");
  key.value("snr_db", settings.snr_db, real(-30, 100),
            "Per resource element and receive antenna, both ways, with the uplink at its nominal level.");
  key.value("doppler_hz", settings.doppler_hz, real(0, radio::kMaxDopplerHz),
            "The largest Doppler shift; 0 freezes the fading.");
  key.value("correlation", settings.correlation,
            one_of<Correlation>(
                {{"low", Correlation::low}, {"medium", Correlation::medium}, {"high", Correlation::high}}),
            "How alike the antennas fade.");
  key.value("delay_us", settings.delay_us, real(0, radio::kMaxDelayUs), "One way, rounded to whole samples.");
  key.value("frequency_offset_hz", settings.frequency_offset_hz, real(-30'000, 30'000),
            "The error of the UE's oscillator.");
}

void declare_neighbours(Key& parent, std::vector<radio::NeighbourSettings>& neighbours) {
  parent.list(
      "neighbours", neighbours, kMaxNeighbours,
      "Other cells that interfere in `ebb sim`, with frames aligned to ours. With no list there are none.",
      declare_neighbour);
}

void check_neighbour(const Rules& rules, radio::NeighbourSettings& neighbour, int carriers) {
  rules.require(
      neighbour.carrier, [&] { return neighbour.carrier < carriers; }, "is not an item of `cells`");
  if (neighbour.patterns.empty())
    rules.refuse(neighbour.patterns, "the list is empty", pattern_cycle().accepted);
  if (neighbour.period_ms % lte::kSubframesPerFrame != 0) {
    rules.refuse(neighbour.period_ms, "a pattern lasts whole frames", "a multiple of 10");
  }
}

void check_radio(const Rules& rules, const radio::Settings& settings, const std::vector<lte::Cell>& cells) {
  if (settings.driver != radio::Driver::uhd || cells.size() == 1 || !is_b2xx(settings)) return;
  rules.refuse(settings.args,
               fmt::format("a B200 or B210 has one oscillator for both its channels, so it cannot be on "
                           "EARFCNs {} and {} at once",
                           cells[0].earfcn, cells[1].earfcn),
               "one cell, or a USRP whose channels tune apart, such as an X310 or N310");
}

}  // namespace ebb::config
