#include <gmock/gmock.h>
#include <zmq.h>

#include <atomic>
#include <thread>

#include "radio/drivers.h"
#include "radio/own_address.h"
#include "radio/sigmf.h"
#include "radio/signals.h"

namespace ebb::radio {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

ZmqSettings zmq_settings(int timeout_ms = 60'000) {
  return {.bind = test::own_address(), .peer = test::own_address(), .ues = 2, .timeout_ms = timeout_ms};
}

/// An eNB whose every downlink sample holds its own time in its real part. Its UEs send that back 4 ms later,
/// with 1 in the imaginary part, so any uplink sample shows how many UEs are there and whether they are in
/// step.
class EchoCell {
 public:
  explicit EchoCell(const ZmqSettings& settings, const lte::Cell& cell = kCell)
      : radio_(std::move(open_zmq(settings, {{.cell = cell}})[0])), ports_(cell.ports) {
    radio_->start();
  }

  /// Returns how many UEs were heard all through a subframe, or -1 if that is not one number.
  int step() {
    Signal heard(kSubframe), sent(kSubframe), silent(kSubframe);
    EXPECT_EQ(radio_->receive(now_, out(heard)).fault, Fault::none);
    const auto ues = std::lround(heard[0].imag());
    bool steady = true;
    for (int i = 0; i < kSubframe; ++i) {
      const auto count = std::lround(heard[i].imag());
      steady &= count == ues;
      sent[i] = stamp(now_ + i + 4 * kSubframe);
      if (count > 0 && stale_ > 0) {
        --stale_;
        continue;
      }
      misplaced_ += std::abs(heard[i].real() - count * stamp(now_ + i - 4 * kSubframe)) > 0.3;
    }
    radio_->transmit(now_ + 4 * kSubframe, ports_ == 2 ? in(sent, silent) : in(sent), Burst::continues);
    now_ += kSubframe;
    return steady ? static_cast<int>(ues) : -1;
  }

  /// The first `stale` samples are not judged: a UE still sends what it had queued for an earlier eNB.
  void await(int ues, int stale = 0) {
    stale_ = stale;
    for (int steps = 0, run = 0; run < 20; run = step() == ues ? run + 1 : 0) ASSERT_LT(++steps, 30'000);
    EXPECT_EQ(misplaced_, 0);
  }
  Counters counters() const { return radio_->counters(); }

 private:
  static float stamp(int64_t time) { return static_cast<float>(1 + lte::modulo(time, 100'003)); }

  std::unique_ptr<Radio> radio_;
  int ports_;
  int64_t now_ = 0;
  int stale_ = 0;
  int misplaced_ = 0;
};

Signal echo(Signal heard) {
  for (Sample& sample : heard) sample = sample.real() > 0.5F ? Sample(std::round(sample.real()), 1) : Sample();
  return heard;
}

class EchoUe {
 public:
  EchoUe(const ZmqSettings& settings, int index, const lte::Cell& cell = kCell)
      : radio_(std::move(open_zmq(settings, {{.cell = cell, .ue = index}})[0])),
        thread_([this](const std::stop_token& stop) {
          Signal heard(1000);
          for (int64_t now = radio_->start(); !stop.stop_requested();) {
            if (frozen) {
              sleep_ms(1);
              continue;
            }
            radio_->receive(now, out(heard));
            radio_->transmit(now + 4 * kSubframe, in(echo(heard)), Burst::ends);
            now += length(heard);
          }
        }) {}

  /// It may be waiting for samples, so the cell has to run meanwhile.
  static void end(std::optional<EchoUe>& ue, EchoCell& cell) {
    std::atomic<bool> gone = false;
    const std::jthread ender([&] {
      ue.reset();
      gone = true;
    });
    while (!gone) cell.step();
  }

  std::atomic<bool> frozen = false;

 private:
  std::unique_ptr<Radio> radio_;
  std::jthread thread_;
};

TEST(Zmq, SumsUesThatComeAndGo) {
  for (const int ports : {1, 2}) {
    const lte::Cell cell{.prbs = 6, .ports = ports};
    std::optional<EchoUe> first, second;
    EchoCell enb(zmq_settings(), cell);
    enb.await(0);
    first.emplace(zmq_settings(), 0, cell);
    enb.await(1);
    second.emplace(zmq_settings(), 1, cell);
    enb.await(2);
    EchoUe::end(first, enb);
    enb.await(1);
    first.emplace(zmq_settings(), 0, cell);
    enb.await(2);
    EXPECT_EQ(enb.counters().timeouts, 0);
  }
}

TEST(Zmq, UeFindsAnEnbThatStartsAgain) {
  const EchoUe ue(zmq_settings(), 1);
  for (int run = 0; run < 3; ++run) EchoCell(zmq_settings()).await(1, run == 0 ? 0 : 5 * kSubframe);
}

TEST(Zmq, LeavesAFrozenUeBehindUntilItWakes) {
  EchoUe ue(zmq_settings(), 0);
  EchoCell enb(zmq_settings(50));
  enb.await(1);
  ue.frozen = true;
  enb.await(0);
  EXPECT_GE(enb.counters().timeouts, 1);
  ue.frozen = false;
  // What it had still to send belongs to an earlier time.
  for (int steps = 0; enb.step() != 1;) ASSERT_LT(++steps, 30'000);
}

// A peer as srsUE is: REQ and REP sockets, and an uplink that it pads to the end of each block that it
// receives, and that must be fetched before it goes on.
TEST(Zmq, SpeaksToRequestAndReplySockets) {
  std::atomic<bool> stop = false;
  void* context = zmq_ctx_new();
  zmq_ctx_set(context, ZMQ_BLOCKY, 0);  // Else its end waits for a request that no eNB will take.
  std::jthread peer;
  {
    EchoCell enb(zmq_settings());
    peer = std::jthread([&] {
      void* downlink = zmq_socket(context, ZMQ_REQ);
      void* uplink = zmq_socket(context, ZMQ_REP);
      EXPECT_EQ(zmq_bind(uplink, ("tcp://" + test::own_address() + ":2001").c_str()), 0);
      zmq_connect(downlink, ("tcp://" + test::own_address() + ":2000").c_str());
      Signal block(4 * kSubframe);
      for (char request[2] = {}; zmq_send(downlink, request, 1, 0) == 1 && !stop;) {
        if (zmq_recv(uplink, request, 2, 0) != 1) break;
        zmq_send(uplink, block.data(), block.size() * sizeof(Sample), 0);
        block.resize(10 * kSubframe);
        const int bytes = zmq_recv(downlink, block.data(), block.size() * sizeof(Sample), 0);
        block.resize(std::max(bytes, 0) / sizeof(Sample));
        block = echo(block);
      }
      for (void* socket : {downlink, uplink}) zmq_close(socket);
    });
    enb.await(1);
  }
  stop = true;
  zmq_ctx_term(context);
}

// Each carrier's samples hold their subframe's number, and a UE sends both back on the second.
TEST(Zmq, KeepsCarriersOfDifferentRatesInStep) {
  const Stations cells{{.cell = kCell}, {.cell = {.prbs = 15}, .carrier = 1}};
  const EchoUe legacy(zmq_settings(), 1);
  for (int run = 0; run < 2; ++run) {
    Stations stations = cells;
    for (Station& station : stations) station.ue = 0;
    const Radios ue_radios = open_zmq(zmq_settings(), stations);
    const std::jthread ue([&](const std::stop_token& stop) {
      for (const auto& radio : ue_radios) radio->start();
      Signal slow(kSubframe), fast(2 * kSubframe);
      for (int64_t n = 0; !stop.stop_requested(); ++n) {
        ue_radios[0]->receive(n * kSubframe, out(slow));
        ue_radios[1]->receive(2 * n * kSubframe, out(fast));
        for (int i = 0; i < 2 * kSubframe; ++i) fast[i] = {fast[i].real(), slow[i / 2].real()};
        ue_radios[1]->transmit(2 * (n + 4) * kSubframe, in(fast), Burst::ends);
      }
    });
    const Radios radios = open_zmq(zmq_settings(), cells);
    for (const auto& radio : radios) radio->start();
    Signal slow(kSubframe), fast(2 * kSubframe);
    for (int64_t n = 0, echoes = 0; echoes < 30; ++n) {
      ASSERT_LT(n, 30'000);
      radios[0]->receive(n * kSubframe, out(slow));
      radios[1]->receive(2 * n * kSubframe, out(fast));
      if (std::min(fast[0].real(), fast[0].imag()) > 0.5F) {
        ASSERT_LT(error_db(fast, Signal(2 * kSubframe, Sample(n - 4, n - 4))), -30) << n;
        ++echoes;
      }
      radios[0]->transmit((n + 4) * kSubframe, in(Signal(kSubframe, n + 4)), Burst::continues);
      radios[1]->transmit(2 * (n + 4) * kSubframe, in(Signal(2 * kSubframe, n + 4)), Burst::continues);
    }
  }
}

TEST(Zmq, NamesAPortThatIsTaken) {
  const auto first = open_zmq(zmq_settings(), {{.cell = kCell}});
  EXPECT_THAT(
      [] { open_zmq(zmq_settings(), {{.cell = kCell}}); },
      ThrowsMessage<Error>(HasSubstr(":2000 (radio.zmq.bind and radio.zmq.port): Address already in use")));
}

TEST(FileRadio, PlaysOneRecordingAndWritesAnother) {
  const Scratch scratch;
  const Signal played = random_signal(3 * kSubframe, 1);
  SigmfWriter writer(scratch / "rx", {.sample_rate = 1.92e6});
  writer.write(in(played));
  writer.close();
  for (const bool loop : {false, true}) {
    const auto radio =
        std::move(open_file({.rx = scratch / "rx", .tx = scratch / "tx", .loop = loop}, {{.cell = kCell}})[0]);
    EXPECT_EQ(radio->start(), -39);
    Signal heard(kSubframe);
    EXPECT_EQ(radio->receive(2 * kSubframe - 39, out(heard)).fault, Fault::none);
    EXPECT_TRUE(std::equal(heard.begin(), heard.end(), played.begin() + 2 * kSubframe));
    EXPECT_EQ(radio->receive(3 * kSubframe - 39, out(heard)).fault, loop ? Fault::none : Fault::ended);
    EXPECT_EQ(std::equal(heard.begin(), heard.end(), played.begin()), loop);

    radio->transmit(100, in(played), Burst::ends);
    radio->stop();
    Signal expected(100);
    expected.insert(expected.end(), played.begin(), played.end());
    EXPECT_TRUE(read_recording(scratch / "tx").channels[0] == expected);
  }
  EXPECT_THAT([&] { open_file({.rx = scratch / "rx", .tx = scratch / "./rx.sigmf-data"}, {{.cell = kCell}}); },
              ThrowsMessage<std::invalid_argument>(HasSubstr("would overwrite")));
  EXPECT_TRUE(read_recording(scratch / "rx").channels[0] == played);
}

}  // namespace
}  // namespace ebb::radio
