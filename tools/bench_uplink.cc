#include <algorithm>

#include "lte/mcs.h"
#include "lte/prach.h"
#include "phy/coding/turbo_decoder.h"
#include "phy/coding/turbo_encoder.h"
#include "phy/dsp/aligned.h"
#include "phy/dsp/modulation.h"
#include "phy/uplink/receiver.h"
#include "phy/uplink/transmitter.h"
#include "tools/bench.h"

namespace ebb::tools {
namespace {

using Samples = phy::AlignedVector<std::complex<float>>;
constexpr lte::Cell kUplinkCell = bench_cell(1);

class TurboDecode : public Workload {
 public:
  void prepare() override {
    constexpr float kSnrDb = 0;
    randomize(std::span(sent_[0].data(), kTask.size / 8));
    encoder_.encode(kTask.size, sent_);
    for (int stream = 0; stream < 3; ++stream) {
      phy::modulate(lte::Modulation::qpsk,
                    std::span(sent_[stream].data(), phy::packed_bytes(phy::kMaxStreamBits)), 1, symbols_);
      add_noise(symbols_, kSnrDb, symbols_);
      phy::demap(lte::Modulation::qpsk, symbols_, 1, std::span(received_[stream].data(), phy::kMaxStreamBits));
    }
  }

  void run() override { decoder_.decode(kTask, received_, block_); }
  bool check() override { return std::equal(block_.data(), block_.data() + kTask.size / 8, sent_[0].data()); }

 private:
  static constexpr phy::TurboTask kTask{
      .size = phy::kMaxCodeBlockBits, .code_rate = 1.F / 3, .max_iterations = 6};

  phy::TurboEncoder encoder_;
  phy::TurboDecoder decoder_;
  phy::TurboCodeword sent_{};
  Samples symbols_ = Samples(phy::kMaxStreamBits / 2);
  phy::SoftCodeword received_{};
  phy::PackedStream block_{};
};

/// UEs and a receiver, with noise between them.
class UplinkWorkload : public Workload {
 protected:
  explicit UplinkWorkload(lte::Tti tti) { request_.tti = tti; }

  void start_with_noise(float snr_db) {
    std::fill(received_.begin(), received_.end(), 0);
    add_noise(received_, snr_db, received_);
  }

  void add(lte::UeTransmission transmission) {
    transmission.tti = request_.tti;
    transmitter_.transmit(transmission, sent_);
    for (size_t i = 0; i < sent_.size(); ++i) received_[i] += sent_[i];
  }

  void run() override { receiver_.receive({received_}, request_, indication_); }

  lte::UplinkRequest request_;
  lte::UplinkIndication indication_;
  Samples sent_ = Samples(kUplinkCell.samples_per_subframe());
  Samples received_ = sent_;
  phy::UplinkTransmitter transmitter_{kUplinkCell};
  phy::UplinkReceiver receiver_{kUplinkCell, {}};
};

class Pusch : public UplinkWorkload {
 public:
  Pusch(int mcs, float snr_db) : UplinkWorkload(lte::Tti(2)), snr_db_(snr_db) {
    const lte::BlockFormat format = lte::ul_block(mcs, true, kUplinkCell.prbs);
    request_.pusch.push_back({{.rnti = kFirstBenchRnti,
                               .prbs = {0, kUplinkCell.prbs},
                               .block = format,
                               .initial_prbs = kUplinkCell.prbs}});
    block_.resize(format.bytes());
  }

  void prepare() override {
    randomize(block_);
    start_with_noise(snr_db_);
    add({.pusch = {{request_.pusch[0].pusch, block_}}});
  }

  bool check() override {
    const lte::PuschResult& result = indication_.pusch[0];
    return result.crc && std::equal(block_.begin(), block_.end(), indication_.blocks[result.data].begin());
  }

 private:
  float snr_db_;
  std::vector<uint8_t> block_;
};

class Pucch : public UplinkWorkload {
 public:
  explicit Pucch(int ues) : UplinkWorkload(lte::Tti(2)), acks_(ues) {
    for (int i = 0; i < ues; ++i) {
      const auto rnti = static_cast<lte::Rnti>(kFirstBenchRnti + i);
      request_.pucch.push_back({{.rnti = rnti, .format = lte::PucchFormat::f1b, .resource = i, .ack_bits = 2}});
    }
  }

  void prepare() override {
    start_with_noise(10);
    for (int i = 0; i < request_.pucch.size(); ++i) {
      acks_[i] = {random_bits(2), 2};
      add({.pucch = {{request_.pucch[i].pucch}}, .uci = {.ack = acks_[i]}});
    }
    samples_ = {received_};
    receiver_.begin(0, samples_, request_, indication_);
    receiver_.demodulate(0, 0);
  }

  void run() override { receiver_.receive_pucch(0); }

  bool check() override {
    return std::equal(acks_.begin(), acks_.end(), indication_.pucch.begin(),
                      [](const lte::Bits& ack, const lte::PucchResult& result) {
                        return result.detected && result.uci.ack == ack;
                      });
  }

 private:
  std::vector<lte::Bits> acks_;
  phy::UplinkSamples samples_{};
};

class Prach : public UplinkWorkload {
 public:
  Prach() : UplinkWorkload(lte::Tti(1)) { request_.prach = lte::prach_occasions(kUplinkCell, request_.tti); }

  void prepare() override {
    preamble_ = static_cast<int>(random_bits(6));
    start_with_noise(0);
    add({.preamble = {{request_.prach[0], preamble_}}});
  }

  bool check() override {
    return indication_.preambles.size() == 1 && indication_.preambles[0].preamble == preamble_;
  }

 private:
  int preamble_ = 0;
};

}  // namespace

std::unique_ptr<Workload> turbo_decode_workload() { return std::make_unique<TurboDecode>(); }
std::unique_ptr<Workload> pusch_workload(int mcs, float snr_db) { return std::make_unique<Pusch>(mcs, snr_db); }
std::unique_ptr<Workload> pucch_workload(int ues) { return std::make_unique<Pucch>(ues); }
std::unique_ptr<Workload> prach_workload() { return std::make_unique<Prach>(); }

}  // namespace ebb::tools
