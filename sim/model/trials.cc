#include "sim/model/trials.h"

#include <algorithm>
#include <memory>
#include <vector>

#include "lte/prach.h"
#include "lte/random.h"
#include "lte/resource_elements.h"
#include "phy/coding/transport.h"
#include "phy/downlink/receiver.h"
#include "phy/downlink/transmitter.h"
#include "phy/uplink/pusch_layout.h"
#include "phy/uplink/receiver.h"
#include "phy/uplink/transmitter.h"
#include "sim/model/information.h"
#include "sim/model/link.h"

namespace ebb::sim::model {
namespace {

using Samples = std::vector<radio::Sample>;

constexpr lte::Cell kCell{.prbs = 50, .duplex = lte::Duplex::fdd};
constexpr int kLength = kCell.samples_per_subframe();
constexpr int kUeAntennas = 2;
constexpr int kCfi = 2;
constexpr lte::Rnti kRnti = 70;
constexpr uint64_t kSeed = 1;
/// Every trial is in subframe 1, which has no PBCH or synchronisation signal, and two frames after the last.
constexpr lte::Tti kFirst(1);
constexpr int kStrideMs = 20;

radio::ChannelSettings at_0_db(radio::ChannelModel model) { return {.model = model, .snr_db = 0}; }

/// The noise power at which `effective_db(gain)` of a channel at 0 dB reaches `snr_db`.
template <class EffectiveDb>
float noise_for(float snr_db, EffectiveDb effective_db) {
  float low = snr_db - 20;
  float high = snr_db + 50;
  while (high - low > 0.005F) {
    const float middle = (low + high) / 2;
    (effective_db(from_db(middle)) < snr_db ? low : high) = middle;
  }
  return from_db(-low);
}

std::vector<float> times(std::span<const float> sinrs, float gain) {
  std::vector<float> scaled(sinrs.begin(), sinrs.end());
  for (float& sinr : scaled) sinr *= gain;
  return scaled;
}

void fill_randomly(std::span<uint8_t> bytes) {
  lte::Random random(kSeed);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random.next());
}

/// Carries one subframe through a channel and noise.
class Path {
 public:
  Path(radio::Direction direction, radio::ChannelModel model, int antennas)
      : channel_(at_0_db(model), {kCell.sample_rate(), direction, 1, antennas}, kSeed),
        advance_(model == radio::ChannelModel::awgn ? 0 : radio::Channel::kFadingLatency),
        samples_(antennas * kLength) {
    for (int antenna = 0; antenna < antennas; ++antenna)
      antennas_.push_back(std::span(samples_).subspan(antenna * kLength, kLength));
  }

  std::array<std::span<const radio::Sample>, lte::kMaxAntennas> carry(std::span<const radio::Sample> sent,
                                                                      lte::Tti tti, float noise) {
    const int64_t time = tti.count() * kLength;
    radio::Noise(noise, kSeed).fill(time, antennas_);
    channel_.add(time - std::lround(advance_), {&sent, 1}, time, antennas_);
    return {antennas_.front(), antennas_.back()};
  }

  /// Moves slowly toward where the receiver finds the signal on time.
  void steer(float late_ts) { advance_ += 0.02F * late_ts * kLength / lte::kTsPerSubframe; }

 private:
  radio::Channel channel_;
  float advance_;  ///< In samples. It stands for the synchronisation and timing advance of a cell.
  Samples samples_;
  std::vector<std::span<radio::Sample>> antennas_;
};

class DownlinkBench {
 public:
  DownlinkBench(const lte::Cell& cell, const lte::DownlinkRequest& request, radio::ChannelModel model)
      : link_(phasors_, at_0_db(model), kUeAntennas, kSeed),
        path_(radio::Direction::downlink, model, kUeAntennas),
        receiver_(cell, kUeAntennas) {
    phy::DownlinkTransmitter(cell).transmit(request, {sent_});
  }

  phy::DownlinkReceiver& receive(lte::Modulation modulation, lte::PrbSet prbs, float snr_db) {
    tti_ = tti_ + kStrideMs;
    const std::span<const float> sinrs = link_.sinrs(tti_, {}, 0, prbs);
    const float noise =
        noise_for(snr_db, [&](float gain) { return effective_snr_db(modulation, times(sinrs, gain)); });
    receiver_.begin({.tti = tti_, .samples = path_.carry(sent_, tti_, noise)}, lte::SubframeKind::downlink);
    return receiver_;
  }

 private:
  DelayPhasors phasors_{kCell};
  Downlink link_;
  Path path_;
  Samples sent_ = Samples(kLength);
  phy::DownlinkReceiver receiver_;
  lte::Tti tti_ = kFirst;
};

class UplinkBench {
 public:
  UplinkBench(const lte::Cell& cell, const lte::UeTransmission& transmission, const lte::UplinkRequest& request,
              radio::ChannelModel model)
      : link_(phasors_, at_0_db(model), kSeed),
        path_(radio::Direction::uplink, model, 1),
        receiver_(cell, {}),
        request_(request) {
    phy::UplinkTransmitter transmitter(cell);
    const int subframes = transmission.preamble ? lte::preamble_format(cell).subframes : 1;
    for (int i = 0; i < subframes; ++i) {
      transmitter.transmit(i == 0 ? transmission : lte::UeTransmission{.tti = kFirst + i},
                           sent_.emplace_back(kLength));
    }
  }

  const lte::UplinkIndication& receive(lte::PrbRange prbs, float snr_db) {
    request_.tti = request_.tti + kStrideMs;
    std::vector<float> snrs(prbs.count);
    link_.snrs(request_.tti, prbs, 0, snrs.data());
    const float noise = noise_for(snr_db, [&](float gain) { return to_db(despread_sinr(times(snrs, gain))); });
    for (int i = 0; i < std::ssize(sent_); ++i) {
      const lte::Tti tti = request_.tti + i;
      receiver_.receive(path_.carry(sent_[i], tti, noise), i == 0 ? request_ : lte::UplinkRequest{.tti = tti},
                        indication_);
    }
    for (const lte::PuschResult& result : indication_.pusch) {
      if (result.crc) path_.steer(result.link.timing_ts);
    }
    return indication_;
  }

 private:
  DelayPhasors phasors_{kCell};
  Uplink link_;
  Path path_;
  std::vector<Samples> sent_;
  phy::UplinkReceiver receiver_;
  lte::UplinkRequest request_;
  lte::UplinkIndication indication_{};
};

lte::PrbRange centred(int prbs) { return {(kCell.prbs - prbs) / 2, prbs}; }

lte::Pusch pusch_of(const BlockTest& test) {
  return {.rnti = kRnti, .prbs = centred(test.prbs), .block = test.block(), .initial_prbs = test.prbs};
}

template <class Judge>
Trial pusch_trial(const lte::Pusch& pusch, const lte::Uci& uci, radio::ChannelModel model, Judge judge) {
  std::vector<uint8_t> block(pusch.block.bytes());
  fill_randomly(block);
  const auto bench = std::make_shared<UplinkBench>(
      kCell, lte::UeTransmission{.tti = kFirst, .pusch = {{pusch, block}}, .uci = uci},
      lte::UplinkRequest{.tti = kFirst, .pusch = {{.pusch = pusch}}}, model);
  return [=](float snr_db) { return judge(bench->receive(pusch.prbs, snr_db).pusch[0]); };
}

Trial pdsch_trial(const BlockTest& test) {
  const lte::PrbSet prbs(centred(test.prbs));
  const lte::Pdsch pdsch{.rnti = kRnti, .prbs = {prbs, prbs}, .codewords = {test.block()}};
  lte::DownlinkRequest request{.tti = kFirst, .pattern = kCell.pattern(), .cfi = kCfi};
  request.pdsch.push_back({pdsch, {request.blocks.allocate(test.block().bytes())}});
  fill_randomly(request.blocks[request.pdsch[0].data[0]]);
  return [=, bench = std::make_shared<DownlinkBench>(kCell, request, test.model),
          data = std::vector<uint8_t>(test.block().bytes())](float snr_db) mutable {
    return bench->receive(test.modulation, prbs, snr_db).decode_pdsch(pdsch, {phy::CodewordSink{data}})[0];
  };
}

/// Any bits will do, but for all zeros.
lte::Bits some_bits(int size) { return {0x5A3C96E1D2B4'7A69, size}; }

}  // namespace

lte::BlockFormat BlockTest::block() const {
  // As the standard's sizes do, it fills its code blocks exactly.
  int bits = std::max(
      16,
      static_cast<int>(code_rate * static_cast<float>(elements() * lte::bits_per_symbol(modulation))) / 8 * 8 -
          24);
  const auto fills = [](int size) {
    const phy::Segmentation blocks = phy::segment(size);
    return blocks.filler_bits == 0 && blocks.small_blocks == 0;
  };
  while (!fills(bits)) bits -= 8;
  return {bits, modulation};
}

Trial block_trial(const BlockTest& test) {
  if (test.direction == radio::Direction::downlink) return pdsch_trial(test);
  return pusch_trial(pusch_of(test), {}, test.model, [](const lte::PuschResult& result) { return result.crc; });
}

Trial dci_trial(DciShape shape, std::optional<lte::EpdcchType> type) {
  lte::Cell cell = kCell;
  lte::Pdcch pdcch{.rnti = kRnti, .cces = {0, shape.level}, .payload = some_bits(shape.bits)};
  if (type) {
    cell.epdcch = {{{.prbs = {5, 18, 31, 44}, .type = *type}}};
    pdcch.cces.set = 0;
  }
  const lte::DownlinkRequest request{.tti = kFirst, .pattern = kCell.pattern(), .cfi = kCfi, .pdcch = {pdcch}};
  return [=, bench = std::make_shared<DownlinkBench>(cell, request, radio::ChannelModel::awgn)](float snr_db) {
    phy::DownlinkReceiver& receiver =
        bench->receive(lte::Modulation::qpsk, lte::PrbSet({0, kCell.prbs}), snr_db);
    return receiver.has_signal() && !receiver.find_dcis(kRnti, {&pdcch.cces, 1}, shape.bits).empty();
  };
}

Trial pucch_trial(PucchShape shape) {
  lte::Pucch pucch{.rnti = kRnti, .format = shape.format};
  lte::Uci uci;
  const bool csi = shape.format == lte::PucchFormat::f2;
  (csi ? pucch.csi_bits : pucch.ack_bits) = shape.bits;
  (csi ? uci.cqi : uci.ack) = some_bits(shape.bits);
  const auto bench = std::make_shared<UplinkBench>(
      kCell, lte::UeTransmission{.tti = kFirst, .pucch = {{pucch}}, .uci = uci},
      lte::UplinkRequest{.tti = kFirst, .pucch = {{pucch}}}, radio::ChannelModel::awgn);
  return [=](float snr_db) {
    const lte::PucchResult& result = bench->receive({0, 1}, snr_db).pucch[0];
    return result.detected && result.uci.ack == uci.ack && result.uci.cqi == uci.cqi;
  };
}

Trial preamble_trial(int format) {
  constexpr int kPreamble = 7;
  lte::Cell cell = kCell;
  if (format == 4) cell.duplex = lte::Duplex::tdd;
  cell.prach.config_index = format == 4 ? 51 : 16 * format + 3;  // In subframe 1 of every frame.
  const lte::PrachOccasion occasion = lte::prach_occasions(cell, kFirst)[0];
  const auto bench = std::make_shared<UplinkBench>(
      cell, lte::UeTransmission{.tti = kFirst, .preamble = {{occasion, kPreamble}}},
      lte::UplinkRequest{.tti = kFirst, .prach = {occasion}}, radio::ChannelModel::awgn);
  return [=](float snr_db) {
    const auto& found = bench->receive({occasion.first_prb, lte::kPrachPrbs}, snr_db).preambles;
    return std::any_of(found.begin(), found.end(),
                       [](const auto& result) { return result.preamble == kPreamble; });
  };
}

Trial dmrs_trial(int prbs) {
  return pusch_trial(pusch_of({.direction = radio::Direction::uplink, .prbs = prbs, .code_rate = 0.1F}), {},
                     radio::ChannelModel::awgn, [](const lte::PuschResult& result) { return result.detected; });
}

Trial pusch_ack_trial() {
  const lte::Bits ack = some_bits(2);
  lte::Pusch pusch = pusch_of({.direction = radio::Direction::uplink, .prbs = 25});
  pusch.uci.ack_bits = ack.size();
  const float gain_db =
      to_db(static_cast<float>(phy::PuschLayout(kCell, pusch).ack().symbols) / static_cast<float>(ack.size()));
  const Trial trial =
      pusch_trial(pusch, {.ack = ack}, radio::ChannelModel::awgn,
                  [=](const lte::PuschResult& result) { return result.ack_detected && result.uci.ack == ack; });
  return [=](float snr_db) { return trial(snr_db - gain_db); };
}

}  // namespace ebb::sim::model
