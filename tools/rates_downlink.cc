#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "lte/dci.h"
#include "phy/downlink/receiver.h"
#include "phy/downlink/transmitter.h"
#include "phy/dsp/vector_math.h"
#include "radio/channel.h"
#include "tools/rates.h"

namespace ebb::tools {
namespace {

using radio::ChannelModel;

constexpr std::array kModels = {ChannelModel::awgn, ChannelModel::eva};
const char* name_of(ChannelModel model) { return model == ChannelModel::awgn ? "AWGN" : "EVA"; }

/// One port to one antenna, for a UE that has the cell's timing and knows nothing of the channel.
class Link {
 public:
  Link(const lte::Cell& cell, ChannelModel model)
      : transmitter_(cell),
        receiver_(cell, 1),
        channel_({.model = model, .doppler_hz = 5}, {cell.sample_rate(), radio::Direction::downlink}, 1),
        latency_(model == ChannelModel::awgn ? 0 : radio::Channel::kFadingLatency),
        sent_(cell.samples_per_subframe()),
        clean_(sent_),
        noise_(sent_),
        received_(sent_) {}

  /// Trials are far enough apart to fade apart, and go through all subframes of a frame.
  static lte::Tti tti_of(int trial) { return lte::Tti(int64_t{211} * trial); }

  void send(const lte::DownlinkRequest& request) {
    tti_ = request.tti;
    const int64_t time = tti_.count() * std::ssize(sent_);
    transmitter_.transmit(request, {sent_});
    phy::set_zero(clean_);
    channel_.add(time, std::array{std::span<const phy::Complex>(sent_)}, time + latency_,
                 std::array{std::span(clean_)});
    radio::Noise(1, 1).fill(time, std::array{std::span(noise_)});
  }

  phy::DownlinkReceiver& receive(float snr_db) {
    phy::scale(noise_, std::sqrt(radio::noise_power(snr_db)), received_.data());
    phy::accumulate(clean_, 1, received_.data());
    receiver_.begin({.tti = tti_, .samples = {received_}}, lte::SubframeKind::downlink);
    return receiver_;
  }

 private:
  phy::DownlinkTransmitter transmitter_;
  phy::DownlinkReceiver receiver_;
  radio::Channel channel_;
  int latency_;
  lte::Tti tti_{};
  std::vector<phy::Complex> sent_;
  std::vector<phy::Complex> clean_;
  std::vector<phy::Complex> noise_;
  std::vector<phy::Complex> received_;
};

void divide(std::vector<double>& counts, int trials) {
  for (double& count : counts) count /= trials;
}

constexpr std::array kOverlaySnrsDb = {-6.0F, -3.0F, 0.0F, 6.0F, 15.0F};
constexpr int kOverlaySequences = 6;

/// The CFI's errors at each SNR, then the indicators'. With none sent, one that is absent is read.
std::vector<double> overlay_errors(const lte::Cell& cell, ChannelModel model, int indicators, int trials) {
  Link link(cell, model);
  std::minstd_rand random(1);
  const auto request = std::make_unique<lte::DownlinkRequest>();
  request->pattern = cell.pattern();
  std::vector<double> errors(2 * kOverlaySnrsDb.size());
  for (int trial = 0; trial < trials; ++trial) {
    request->tti = Link::tti_of(trial);
    request->cfi = 1 + trial % 3;
    request->phich.clear();
    for (int sequence = 0; sequence < kOverlaySequences; ++sequence) {
      request->phich.push_back(
          {.resource = {0, sequence}, .ack = indicators == 0 || random() % 2 == 0, .overlay = true});
      std::swap(request->phich.back(), request->phich[static_cast<int>(random() % (sequence + 1))]);
    }
    auto read = request->phich;
    read.resize(std::max(indicators, 1));
    request->phich.resize(indicators);
    link.send(*request);

    for (size_t i = 0; i < kOverlaySnrsDb.size(); ++i) {
      phy::DownlinkReceiver& receiver = link.receive(kOverlaySnrsDb[i]);
      errors[i] += receiver.cfi() != request->cfi;
      for (const lte::Phich& phich : read) {
        if (receiver.overlay(phich.resource.sequence) != phich.ack)
          errors[kOverlaySnrsDb.size() + i] += 1.0 / read.size();
      }
    }
  }
  divide(errors, trials);
  return errors;
}

}  // namespace

// Format 1A at 10 MHz. One subframe has a DCI at every aggregation level of the PDCCH and of two EPDCCH sets.
RateTable epdcch_rates(int trials) {
  constexpr std::array kSnrsDb = {-9.0F, -6.0F, -3.0F, 0.0F, 3.0F, 6.0F, 9.0F, 12.0F, 18.0F};
  const lte::Cell cell{.prbs = 50,
                       .duplex = lte::Duplex::fdd,
                       .epdcch = {{.sets = {{{0, 6, 12, 18, 30, 36, 42, 48}, lte::EpdcchType::distributed},
                                            {{2, 3, 44, 45}, lte::EpdcchType::localized}},
                                   .start_symbol = 2}}};
  const auto request = std::make_unique<lte::DownlinkRequest>();
  request->pattern = cell.pattern();
  request->cfi = 2;
  for (const std::optional<int8_t> set : {std::optional<int8_t>(), {0}, {1}}) {
    for (int level = 1; level <= (set == 0 ? 16 : 8); level *= 2)
      request->pdcch.push_back({.cces = {level, level, set}});
  }

  RateTable table{{"Channel", "Control", "Level"}};
  for (const float snr_db : kSnrsDb) table.columns.push_back(fmt::format("{} dB", snr_db));
  for (const ChannelModel model : kModels) {
    Link link(cell, model);
    std::minstd_rand random(1);
    std::vector misses(request->pdcch.size(), std::vector<double>(kSnrsDb.size()));
    for (int trial = 0; trial < trials; ++trial) {
      request->tti = Link::tti_of(trial);
      for (lte::Pdcch& dci : request->pdcch) {
        dci.rnti = static_cast<lte::Rnti>(random());
        dci.payload = lte::Bits(random(), lte::dci_size(cell, lte::DciFormat::f1a));
      }
      link.send(*request);
      for (size_t i = 0; i < kSnrsDb.size(); ++i) {
        phy::DownlinkReceiver& receiver = link.receive(kSnrsDb[i]);
        for (int n = 0; n < request->pdcch.size(); ++n) {
          const lte::Pdcch& dci = request->pdcch[n];
          const phy::FoundDcis found =
              receiver.find_dcis(dci.rnti, std::span(&dci.cces, 1), dci.payload.size());
          misses[n][i] += found.empty() || found[0].payload != dci.payload;
        }
      }
    }
    for (int n = 0; n < request->pdcch.size(); ++n) {
      const lte::CceRange cces = request->pdcch[n].cces;
      const char* control = !cces.set ? "PDCCH" : *cces.set == 0 ? "distributed" : "localized";
      divide(misses[n], trials);
      table.rows.push_back({{name_of(model), control, std::to_string(cces.level)}, misses[n]});
    }
  }
  return table;
}

// At 5 MHz. The CFI is read as a legacy UE reads it, with no regard to the indicators, half of which are ACKs.
RateTable overlay_rates(int trials) {
  RateTable table{{"Channel", "Boost", "Indicators"}};
  for (const char* subject : {"CFI", "Indicator"}) {
    for (const float snr_db : kOverlaySnrsDb) table.columns.push_back(fmt::format("{} {} dB", subject, snr_db));
  }
  for (const ChannelModel model : kModels) {
    for (const float boost_db : {0.0F, 3.0F}) {
      const lte::Cell cell{.prbs = 25,
                           .duplex = lte::Duplex::fdd,
                           .extensions = {.phich_overlay = true, .overlay_boost_db = boost_db}};
      for (int indicators = 0; indicators <= kOverlaySequences; ++indicators) {
        table.rows.push_back({{name_of(model), fmt::format("{} dB", boost_db), std::to_string(indicators)},
                              overlay_errors(cell, model, indicators, trials)});
      }
    }
  }
  return table;
}

}  // namespace ebb::tools
