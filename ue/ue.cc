#include "ue/ue.h"

#include <cmath>
#include <cstdlib>
#include <vector>

#include "ue/broadcast_reader.h"
#include "ue/mac.h"
#include "ue/stand_in.h"

namespace ebb::ue {
namespace {

// A connection outlives this long without the cell (T310).
constexpr int kOutageMs = 1000;
// How far the cell's time may be from the UE's own after an outage, if it is still the same cell.
constexpr int kClockToleranceMs = 5;
// After a failure the UE waits up to this long, so that UEs that failed together try again apart.
constexpr int kRetryMs = 100;

std::vector<Carrier> make_carriers(const Context& context, std::span<Phy* const> phys) {
  std::vector<Carrier> carriers;
  for (const int carrier : context.settings.profile.carriers)
    carriers.emplace_back(context, carrier, *phys[carriers.size()]);
  return carriers;
}

}  // namespace

/// Coming and going, camping on the cell, and deciding to connect.
class Ue::Life {
 public:
  Life(std::span<const lte::Cell> cells, const Settings& settings, int index, uint64_t seed,
       std::span<Phy* const> phys, Observer* observer, const Layers& layers)
      : cells_(cells.begin(), cells.end()),
        settings_(settings),
        random_(lte::mix(seed, kStream + index)),
        stand_in_(settings_, index, seed, random_, layers.user_plane),
        upper_(layers.upper != nullptr ? *layers.upper : stand_in_),
        context_{cells_, cells_[0], settings_, observer, upper_, random_, stats_},
        carriers_(make_carriers(context_, phys)),
        broadcast_(context_, carriers_[0].receiver),
        on_ms_(settings.presence.start_ms) {}

  bool step() {
    ++clock_ms_;
    searching_ms_ = state() == State::searching ? searching_ms_ + 1 : 0;
    const bool listens = is_on() && !rests();
    for (Carrier& carrier : carriers_) {
      if (!(listens ? carrier.phy.receive() : carrier.phy.sleep())) return false;
    }
    if (!listens) return true;
    Phy& primary = carriers_[0].phy;
    while (const std::optional<lte::Tti> tti = primary.next_subframe()) {
      if (is_on()) follow(*tti);
    }
    if (!primary.locked()) camped_ = false;
    if (mac_ && clock_ms_ - last_heard_ms_ > kOutageMs) fail();
    return true;
  }

  State state() const {
    if (!is_on()) return State::off;
    if (mac_) return connected_ ? State::connected : State::connecting;
    return camped_ ? State::idle : State::searching;
  }
  std::optional<lte::Rnti> rnti() const { return connected_ ? std::optional(stats_.rnti) : std::nullopt; }
  const Stats& stats() const { return stats_; }
  const traffic::Endpoint& flows() const { return stand_in_.flows(); }

 private:
  /// Keeps the UE's own draws apart from those of its traffic and its channel.
  static constexpr uint64_t kStream = 0x7565'0000'0000;

  bool is_on() const { return on_ms_ && clock_ms_ >= *on_ms_; }

  /// A search is the costliest thing that a UE does, so one that finds no cell goes on only now and then.
  bool rests() const {
    constexpr int kSteadySearchMs = 2000;
    constexpr int kSearchPeriodMs = 500;
    constexpr int kSearchMs = 60;  // Half a frame, and the four frames of a MIB after a wait for the first.
    return searching_ms_ >= kSteadySearchMs && searching_ms_ % kSearchPeriodMs >= kSearchMs;
  }

  int64_t duration_ms(int mean_ms) {
    return settings_.presence.random ? std::llround(random_.exponential(mean_ms)) : mean_ms;
  }

  /// Takes the next subframe from the PHY, and first any that it skipped.
  void follow(lte::Tti tti) {
    if (mac_) {
      const int64_t gap = tti - last_tti_;
      const bool same_cell = camped_ || std::abs(gap - (clock_ms_ - last_heard_ms_)) <= kClockToleranceMs;
      if (gap <= 0 || gap > kOutageMs || !same_cell) fail();
    }
    for (lte::Tti missed = last_tti_ + 1; mac_ && missed < tti; ++missed) {
      for (Carrier& carrier : carriers_) carrier.has_subframe = false;
      mac_->run(missed, uplink_);
      review(missed);
    }
    if (!camped_) {
      ++stats_.acquisitions;
      broadcast_.forget();
    }
    camped_ = true;
    last_tti_ = tti;
    last_heard_ms_ = clock_ms_;
    live(tti);
  }

  void live(lte::Tti tti) {
    for (Carrier& carrier : carriers_)
      carrier.has_subframe = &carrier == carriers_.data() || carrier.phy.seek(tti);
    if (!mac_ && clock_ms_ >= retry_ms_ && (paged_ || !settings_.presence.wait_for_page)) {
      if (const auto request = upper_.connection_request()) mac_.emplace(context_, carriers_, *request);
    }
    if (mac_) {
      mac_->run(tti, uplink_);
    } else {
      carriers_[0].receiver.begin(tti, context_.cell.pattern().kind(tti), true);
      uplink_.clear(tti + kUplinkLead, static_cast<int>(carriers_.size()));
    }
    send(uplink_);
    broadcast_.read_system_information(tti);
    if (broadcast_.read_paging(tti)) {
      paged_ = true;
      // The eNB pages only a UE that it has no connection with; a page may just have crossed the setup.
      if (connected_ && clock_ms_ - connected_ms_ > kOutageMs) fail();
    }
    if (mac_) review(tti);
  }

  void send(Uplink& uplink) {
    for (int place = 0; place < uplink.transmissions.size(); ++place) {
      const Carrier& carrier = mac_ ? mac_->carrier(place) : carriers_[place];
      lte::UeTransmission& transmission = uplink.transmissions[place];
      if (!carrier.has_subframe) continue;
      if (transmission.pusch && context_.lose(settings_.loss.ul_block, stats_.lost.ul_blocks))
        transmission.pusch.reset();
      if (context_.observer != nullptr && !transmission.empty()) {
        context_.observer->sent(carrier.index, place == 0 ? uplink.rnti : mac_->c_rnti(), transmission);
      }
      carrier.phy.send(transmission, uplink.advance_ts);
    }
  }

  /// Acts on what has become of the connection.
  void review(lte::Tti tti) {
    switch (mac_->status()) {
      case Mac::Status::connecting:
        break;
      case Mac::Status::connected:
        if (!connected_) connect();
        if (upper_.is_released()) return disconnect();
        if (!leave_ms_ || clock_ms_ < *leave_ms_ || leaving_) break;
        leaving_ = true;
        settings_.presence.goodbye ? mac_->say_goodbye(tti) : leave();
        break;
      case Mac::Status::rejected:
        ++stats_.rejections;
        retry_ms_ = clock_ms_ + mac_->wait_ms() + random_.below(kRetryMs);
        disconnect();
        break;
      case Mac::Status::failed:
        fail();
        break;
      case Mac::Status::left:
        leave();
        break;
    }
  }

  void connect() {
    connected_ = true;
    connected_ms_ = clock_ms_;
    ++stats_.connections;
    stats_.rnti = mac_->c_rnti();
    if (const auto stay_ms = settings_.presence.stay_ms) leave_ms_ = clock_ms_ + duration_ms(*stay_ms);
  }

  void disconnect() {
    if (connected_) upper_.reset();
    mac_.reset();
    connected_ = leaving_ = false;
  }

  void fail() {
    if (leaving_) return leave();
    if (connected_) ++stats_.link_failures;
    retry_ms_ = clock_ms_ + random_.below(kRetryMs);
    disconnect();
  }

  void leave() {
    ++stats_.departures;
    disconnect();
    camped_ = paged_ = false;
    const auto absence_ms = settings_.presence.absence_ms;
    on_ms_ = absence_ms ? std::optional(clock_ms_ + 1 + duration_ms(*absence_ms)) : std::nullopt;
  }

  const std::vector<lte::Cell> cells_;
  const Settings settings_;
  lte::Random random_;
  StandIn stand_in_;
  Upper& upper_;
  Stats stats_{};
  const Context context_;
  std::vector<Carrier> carriers_;
  BroadcastReader broadcast_;
  std::optional<Mac> mac_{};
  Uplink uplink_{};

  // Times on the UE's own clock, which counts steps and so runs without a cell.
  int64_t clock_ms_ = -1;
  int64_t searching_ms_ = 0;
  std::optional<int64_t> on_ms_;  ///< None once it is gone for good.
  int64_t retry_ms_ = 0;
  int64_t connected_ms_ = 0;
  std::optional<int64_t> leave_ms_{};
  int64_t last_heard_ms_ = 0;

  lte::Tti last_tti_{};
  bool camped_ = false;
  bool paged_ = false;
  bool connected_ = false;
  bool leaving_ = false;
};

Ue::Ue(std::span<const lte::Cell> cells, const Settings& settings, int index, uint64_t seed,
       std::span<Phy* const> phys, Observer* observer, const Layers& layers)
    : life_(std::make_unique<Life>(cells, settings, index, seed, phys, observer, layers)) {}

Ue::~Ue() = default;

bool Ue::step() { return life_->step(); }
State Ue::state() const { return life_->state(); }
std::optional<lte::Rnti> Ue::rnti() const { return life_->rnti(); }
Stats Ue::stats() const { return life_->stats(); }
const traffic::Endpoint& Ue::flows() const { return life_->flows(); }

}  // namespace ebb::ue
