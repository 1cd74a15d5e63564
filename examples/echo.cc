// Another stack feeds the MAC: it pings each UE under three UL/DL configurations, and prints how long the
// answers took. ebb's own layers still connect the UEs and broadcast.

#include <ebb/ebb.h>

#include <array>
#include <cstdio>
#include <cstring>

using ebb::lte::Rnti;
using ebb::lte::Tti;

/// A ping is the subframe in which it was sent, on the first data bearer's channel.
using Ping = int64_t;
constexpr int kLcid = 3;
constexpr int kPingBytes = sizeof(Ping);
constexpr int kPingIntervalMs = 53;  // Which meets every subframe of the frame in turn.

/// The eNB's end. Its calls come from the MAC's step, so it neither allocates nor waits.
class Pinger final : public ebb::Stack {
 public:
  int sent = 0;
  int answered = 0;
  int64_t total_ms = 0;

  void start_subframe(Tti tti) override {
    Stack::start_subframe(tti);
    now_ = tti;
  }
  int queued_bytes(Rnti rnti, int lcid) override {
    return lcid == kLcid && now_ >= due_[rnti] ? kPingBytes : 0;
  }
  int pull(Rnti rnti, int lcid, std::span<uint8_t> sdu) override {
    if (queued_bytes(rnti, lcid) == 0 || sdu.size() < kPingBytes) return 0;
    const Ping ping = now_.count();
    std::memcpy(sdu.data(), &ping, kPingBytes);
    due_[rnti] = now_ + kPingIntervalMs;
    ++sent;
    return kPingBytes;
  }
  void deliver(Rnti rnti, int lcid, std::span<const uint8_t> sdu) override {
    if (lcid != kLcid || sdu.size() != kPingBytes) return Stack::deliver(rnti, lcid, sdu);
    Ping ping = 0;
    std::memcpy(&ping, sdu.data(), kPingBytes);
    total_ms += now_ - Tti(ping);
    ++answered;
  }

 private:
  Tti now_;
  std::vector<Tti> due_ = std::vector<Tti>(1 << 16);  // By RNTI.
};

/// A UE's end sends the latest ping back.
class Echo final : public ebb::UeStack {
 public:
  void deliver(int lcid, std::span<const uint8_t> sdu) override {
    if (lcid == kLcid && sdu.size() == kPingBytes) std::memcpy(&ping_.emplace(), sdu.data(), kPingBytes);
  }
  int queued_bytes(int lcid) override { return lcid == kLcid && ping_ ? kPingBytes : 0; }
  int pull(int lcid, std::span<uint8_t> sdu) override {
    if (lcid != kLcid || !ping_ || sdu.size() < kPingBytes) return 0;
    std::memcpy(sdu.data(), &*ping_, kPingBytes);
    ping_.reset();
    return kPingBytes;
  }

 private:
  std::optional<Ping> ping_;
};

int main() {
  for (const int config : {0, 1, 2}) {
    const auto file = ebb::CellFile::parse("{cells: [{bandwidth_mhz: 3}], ues: [{count: 2}]}",
                                           {"cells.0.tdd.config=" + std::to_string(config)});
    Pinger pinger;
    std::array<Echo, 2> echoes;
    ebb::simulate(file, {.seconds = 1, .stack = &pinger, .ue_stacks = {&echoes[0], &echoes[1]}});
    std::printf("configuration %d: %d of %d pings answered, in %.1f ms on average\n", config, pinger.answered,
                pinger.sent, static_cast<double>(pinger.total_ms) / pinger.answered);
  }
}
