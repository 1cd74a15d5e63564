#include "attach/testbed.h"

#include "config/cell_file.h"
#include "lte/connection.h"
#include "lte/eimta.h"
#include "sim/model/model_air.h"
#include "sim/sample_air.h"

namespace ebb::test {
namespace {

constexpr core::Address kServer = 0x0a010203;

std::string as_hex(const core::Secret& secret) {
  std::string text;
  for (const uint8_t byte : secret) text += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
  return text;
}

sim::Scenario scenario_for(std::string yaml, int phones, const Testbed::Options& options) {
  yaml += "\ncore:\n  subscribers:\n";
  for (int i = 0; i < phones; ++i) {
    const core::Subscriber sim = core::testing::test_subscriber(i);
    yaml +=
        "    - {imsi: '" + sim.imsi + "', k: " + as_hex(sim.k) + ", opc: " + as_hex(sim.opc.value()) + "}\n";
  }
  sim::Scenario scenario = config::parse_cell_file(yaml, options.changes).scenario;
  sim::UeSetup radio{.settings = {.loss = options.loss}};
  radio.channel.snr_db = options.snr_db;
  auto& carriers = radio.settings.profile.carriers;
  while (carriers.size() < std::ssize(scenario.cells)) carriers.push_back(carriers.size());
  scenario.ues.assign(phones, radio);
  return scenario;
}

using Numbers = std::vector<int>;

void add(Numbers& numbers, auto... more) { (numbers.push_back(static_cast<int>(more)), ...); }

/// All that a UE needs to know of one of its cells.
Numbers facts_of(const lte::Connection& connection, int place) {
  const lte::ServingCell& serving = connection.cells[place];
  const lte::Cell& cell = *serving.cell;
  Numbers facts;
  add(facts, serving.carrier, serving.scheduled_by, serving.dl_reference.index(), serving.ul_reference.index(),
      serving.has_uplink, cell.pci, cell.prbs, cell.ports, cell.pattern().index(), cell.phich.ng,
      cell.phich.duration, cell.pdsch.p_b);
  if (cell.is_tdd()) add(facts, cell.tdd.special_subframe);
  if (serving.scheduled_by != place) add(facts, cell.cross_carrier_start);
  if (serving.has_uplink) {
    add(facts, cell.cyclic_prefix, cell.pusch.group_hopping, cell.pusch.group_assignment,
        cell.pusch.sequence_hopping, cell.pusch.cyclic_shift);
  }
  if (place == 0) {
    const lte::SrsConfig srs = cell.srs.value_or(lte::SrsConfig{-1});
    add(facts, cell.pucch.delta_shift, cell.pucch.n_rb_cqi, cell.pucch.n_cs_an, cell.pucch.n1_an,
        cell.prach.config_index, cell.prach.root_sequence, cell.prach.zero_correlation_zone,
        cell.prach.frequency_offset, srs.bandwidth_config, srs.subframe_config, cell.rach.contention_preambles,
        cell.rach.response_window_ms, cell.rach.contention_timer_ms, cell.paging.cycle_frames);
  }
  if (serving.adaptive) {
    add(facts, cell.eimta->dl_reference, cell.eimta->period_ms, place == 0 ? cell.pucch.nka_an : 0);
    for (lte::Tti tti; tti.count() < lte::kSubframesPerFrame; ++tti)
      add(facts, lte::csi_set(connection, place, tti),
          serving.has_uplink && lte::power_set(connection, place, tti));
    if (serving.has_uplink) add(facts, cell.eimta->second_set_power_db);
  }
  if (connection.profile.epdcch && cell.epdcch && serving.scheduled_by == place) {
    add(facts, cell.epdcch->start_symbol.value_or(0), cell.epdcch->subframes);
    for (const lte::EpdcchSet& set : cell.epdcch->sets) {
      add(facts, set.type, set.scrambling_id, set.pucch_offset);
      for (const int prb : set.prbs) add(facts, prb);
    }
  }
  return facts;
}

/// What traffic would not show to be wrong.
Numbers facts_of(const lte::Connection& connection) {
  const lte::UeProfile& ue = connection.profile;
  const lte::UeResources& resources = connection.resources;
  Numbers facts;
  add(facts, ue.ul_qam64, ue.ack_with_csi, ue.half_duplex, 100 * ue.p_a_db, resources.sr.config_index,
      resources.sr.resource, resources.max_ul_transmissions, resources.time_alignment_ms);
  if (const auto& srs = resources.srs) add(facts, srs->config_index, srs->comb, srs->cyclic_shift);
  if (const auto& drx = ue.drx)
    add(facts, drx->cycle_ms, drx->on_duration, drx->inactivity, resources.drx_offset);
  for (int stream = 0; stream < connection.streams.size(); ++stream) {
    const lte::CsiResource& csi = connection.csi_resource(stream);
    add(facts, csi.cqi_config_index, csi.ri_config_index.value_or(-1), csi.resource);
  }
  return facts;
}

}  // namespace

rrc::Capabilities able_phone() {
  const rrc::ModeCapabilities mode{~0U, true, true, true, true, true};
  rrc::Capabilities phone{.release = 12, .category = 12, .fdd = mode, .tdd = mode, .nested_tdd_configs = true};
  for (const int band : {38, 40, 42, 1, 3}) phone.bands.push_back({band, true, true});
  phone.combinations = {{{{38, 1, 1}, {40, 1, 1}, {42, 1, 1}}, true}, {{{1, 1, 1}, {3, 1, 1}}}};
  return phone;
}

rrc::Capabilities plain_phone() {
  return {.category = 3, .fdd = {.features = 0}, .tdd = {.features = 0}, .bands = {{38}, {1}}};
}

Testbed::Testbed(const std::string& yaml, const std::vector<rrc::Capabilities>& phones, const Options& options)
    : scenario(scenario_for(yaml, std::ssize(phones), options)),
      core(scenario.core, upper::Stack::connections_for(std::ssize(phones), scenario.mac), port),
      stack(scenario.cells, scenario.rrc, core, upper::Stack::connections_for(std::ssize(phones), scenario.mac),
            std::ssize(phones)),
      mac(scenario.mac, scenario.cells, stack),
      observer_(options.observer),
      auditor_(scenario.cells) {
  stack.attach(mac);
  air_ = options.phy == sim::PhyKind::model ? sim::make_model_air(scenario, mac, *this)
                                            : sim::make_sample_air(scenario, mac, *this, workers_, "", {});
  for (int i = 0; i < std::ssize(phones); ++i) {
    Phone& phone = phones_.emplace_back(scenario.cells, scenario.core.subscribers[i], phones[i]);
    seats_.emplace_back(scenario, i, *air_, ue::Layers{&phone});
  }
  air_->start(now_);
}

Testbed::~Testbed() { EXPECT_THAT(auditor_.findings().examples, testing::IsEmpty()); }

void Testbed::run(int subframes) {
  workers_.execute([&] {
    for (const lte::Tti end = now_ + subframes; now_ < end; ++now_) {
      std::vector<sim::Sent> sent;
      for (sim::UeSeat& seat : seats_) seat.collect(now_, sent);
      auditor_.radiated(now_, sent);
      air_->step_enb(now_);
      for (Phone& phone : phones_) phone.tick();
      for (sim::UeSeat& seat : seats_) seat.step(now_);
    }
  });
}

void Testbed::brief_auditor() {
  std::erase_if(briefed_, [&](const auto& entry) {
    if (!stack.holds(entry.first)) auditor_.released(entry.first);
    return !stack.holds(entry.first);
  });
  for (int place = 0; place < mac.ue_count(); ++place) {
    const mac::UeStats stats = mac.ue_stats_at(place);
    if (!stack.holds(stats.rnti)) continue;
    const lte::UeConfig& config = *mac.ue_config(stats.rnti);
    if (briefed_.emplace(stats.rnti, 0).second) auditor_.offered(stats.rnti, config.resources);
    const int channels = stats.connected ? config.profile.channels.size() : 0;
    if (std::exchange(briefed_[stats.rnti], channels) == channels) continue;
    auditor_.offered(stats.rnti, config.resources);
    auditor_.connected(0, stats.rnti, config);
  }
}

void Testbed::planned(std::span<const mac::Plan> plans) {
  brief_auditor();
  auditor_.planned(plans);
  if (observer_ != nullptr) observer_->planned(plans);
  for (int carrier = 0; carrier < std::ssize(plans); ++carrier) {
    const mac::Plan& plan = plans[carrier];
    for (const auto& [pdsch, data, note] : plan.downlink.pdsch) {
      if (!note) continue;
      Scheduled& ue = scheduled_[note->rnti];
      ue.dl_carriers.insert(carrier);
      ue.control_carriers.insert(note->control_carrier);
      if (carrier == 0) ue.dl_subframes.insert(plan.downlink.tti.subframe());
      ue.dl_modulations.insert(pdsch.codewords[0].modulation);
      ue.schemes.insert(pdsch.scheme);
      ue.epdcch_assignments += note->cces && note->cces->set;
      ue.dl_sps_occasions += !note->cces;
    }
    for (const lte::PucchReception& reception : plan.uplink.pucch)
      scheduled_[reception.pucch.rnti].pucch_formats.insert(reception.pucch.format);
  }
}

void Testbed::received(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& found) {
  brief_auditor();
  auditor_.received(carrier, request, found);
  if (observer_ != nullptr) observer_->received(carrier, request, found);
  for (int i = 0; i < request.pusch.size(); ++i) {
    if (!found.pusch[i].crc) continue;
    const lte::PuschReception& reception = request.pusch[i];
    Scheduled& ue = scheduled_[reception.note.rnti];
    ue.ul_carriers.insert(carrier);
    ue.ul_modulations.insert(reception.pusch.block.modulation);
    ue.ul_sps_occasions += reception.pusch.rnti != reception.note.rnti && !reception.note.grant_tti;
  }
}

void Testbed::attach() {
  for (Phone& phone : phones_) phone.attach();
  ASSERT_TRUE(run_until([&] { return core.status().attached == std::ssize(phones_); }));
  run(30);
  for (int i = 0; i < std::ssize(phones_); ++i) expect_learnt(i);
  scheduled_.clear();
}

// The software UE's PHY and MAC run on the eNB's own cells, so those must be what the phone was told.
void Testbed::expect_learnt(int index) {
  SCOPED_TRACE("phone " + std::to_string(index));
  const Knowledge& knowledge = phone(index).knowledge();
  const lte::Connection learnt = lte::connection_of(knowledge.cells(), knowledge.config());
  const lte::Connection meant = lte::connection_of(scenario.cells, *mac.ue_config(ue(index).rnti().value()));
  EXPECT_EQ(knowledge.broadcast(), scenario.rrc.broadcast);
  EXPECT_EQ(facts_of(learnt), facts_of(meant));
  ASSERT_EQ(learnt.cells.size(), meant.cells.size());
  for (int place = 0; place < meant.cells.size(); ++place) {
    EXPECT_EQ(facts_of(learnt, place), facts_of(meant, place));
    const lte::ServingCell& serving = meant.cells[place];
    if (!serving.adaptive) continue;
    const auto is_adaptive = [](const lte::Cell& cell) { return cell.eimta.has_value(); };
    EXPECT_EQ(knowledge.eimta_indicator(serving.carrier),
              std::ranges::count_if(std::span(scenario.cells).first(serving.carrier), is_adaptive));
    const rrc::EimtaCommand command = knowledge.eimta_command().value();
    EXPECT_EQ(command.rnti, lte::kEimtaRnti);
    for (lte::Tti tti; tti.count() < command.period_ms; ++tti) {
      const bool listens =
          tti.count() >= command.period_ms - 10 && (command.subframes >> tti.subframe() & 1) != 0;
      EXPECT_EQ(listens, lte::is_eimta_occasion(*serving.cell, tti));
    }
  }
}

Bytes Testbed::downlink_packet(int index, int bytes, int mark) const {
  return core::testing::udp_packet(kServer, phones_[index].nas.address, bytes, mark);
}

Bytes Testbed::uplink_packet(int index, int bytes, int mark) const {
  return core::testing::udp_packet(phones_[index].nas.address, kServer, bytes, mark);
}

void Testbed::exchange(int dl_packets, int ul_packets, int bytes, int gap_ms) {
  const int phones = std::ssize(phones_);
  std::vector<std::vector<Bytes>> down(phones), up(phones), arrived(phones);
  for (Phone& phone : phones_) phone.packets.clear();
  for (int n = 0; n < std::max(dl_packets, ul_packets); ++n) {
    for (int i = 0; i < phones; ++i) {
      if (n < dl_packets) {
        ASSERT_TRUE(port.inject(down[i].emplace_back(downlink_packet(i, bytes, n))));
      }
      if (n < ul_packets) phone(i).send_packet(up[i].emplace_back(uplink_packet(i, bytes, n)));
    }
    run(gap_ms);
  }
  run_until([&] {
    bool is_done = true;
    for (auto packet = port.collect(); !packet.empty(); packet = port.collect()) {
      const core::Address source = core::testing::number_of(packet.subspan(12, 4));
      const auto sender =
          std::ranges::find(phones_, source, [](const Phone& phone) { return phone.nas.address; });
      arrived.at(sender - phones_.begin()).emplace_back(packet.begin(), packet.end());
    }
    for (int i = 0; i < phones; ++i)
      is_done &= phone(i).packets.size() >= down[i].size() && arrived[i].size() >= up[i].size();
    return is_done;
  });
  for (int i = 0; i < phones; ++i) {
    EXPECT_TRUE(phone(i).packets == down[i]) << "phone " << i << " got " << phone(i).packets.size();
    EXPECT_TRUE(arrived[i] == up[i]) << "from phone " << i << " came " << arrived[i].size();
  }
}

bool Testbed::settle(int most_subframes) {
  const auto is_idle = [&] {
    return mac.ue_count() == 0 && std::ranges::none_of(phones_, &Phone::is_connected);
  };
  return run_until(is_idle, most_subframes);
}

}  // namespace ebb::test
