#include "ue/sample_phy.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "phy/downlink/receiver.h"
#include "ue/sample_transmitter.h"

namespace ebb::ue {
namespace {

class SamplePhy final : public Phy {
 public:
  SamplePhy(const lte::Cell& cell, int rx_antennas, radio::Radio& radio, int64_t start_time)
      : cell_(cell),
        subframe_samples_(cell.samples_per_subframe()),
        radio_(radio),
        time_(start_time),
        end_(start_time),
        samples_(rx_antennas * subframe_samples_),
        synchronizer_({.cell = cell, .antennas = rx_antennas, .pci = cell.pci}),
        receiver_(cell, rx_antennas),
        soft_buffers_(lte::kMaxCodewords * kDlProcesses),
        transmitter_(cell, radio) {
    for (int antenna = 0; antenna < rx_antennas; ++antenna) {
      antennas_.push_back(std::span(samples_).subspan(antenna * subframe_samples_, subframe_samples_));
    }
  }

  bool receive() override {
    end_ += subframe_samples_;
    // A secondary carrier that is ahead takes nothing.
    const radio::Fault fault = end_ > time_ ? push(static_cast<int>(end_ - time_)) : radio::Fault::none;
    if (fault != radio::Fault::none || !locked()) transmitter_.end_burst();
    return !radio::is_final(fault);
  }

  // One sample keeps the UE in step with the radio.
  bool sleep() override {
    transmitter_.end_burst();
    end_ += subframe_samples_;
    if (end_ <= time_) return true;
    time_ = end_ - 1;
    return !radio::is_final(take(1));
  }

  bool locked() const override {
    const lte::Cell& found = synchronizer_.found_cell();
    return synchronizer_.locked() && found.prbs == cell_.prbs && found.duplex == cell_.duplex &&
           found.cyclic_prefix == cell_.cyclic_prefix && found.ports == cell_.ports &&
           found.phich.ng == cell_.phich.ng && found.phich.duration == cell_.phich.duration;
  }

  // This carrier's subframe may end a little after the primary's, and a fault may have skipped either one
  // ahead.
  bool seek(lte::Tti tti) override {
    for (int step = 0; !Phy::seek(tti); ++step) {
      constexpr int kHalfCycle = lte::kSubframesPerCycle / 2;
      const int behind = lte::modulo(tti - subframe_.tti + kHalfCycle, lte::kSubframesPerCycle) - kHalfCycle;
      if (!locked() || std::abs(behind) > kSeekReachMs || step > kSeekSteps * kSeekReachMs) return false;
      if (behind <= 0) {
        if (end_ == time_) end_ += int64_t{behind} * subframe_samples_;
        return false;
      }
      if (push(subframe_samples_ / kSeekSteps) != radio::Fault::none) return false;
      end_ = time_;
    }
    return true;
  }

  std::optional<lte::Tti> next_subframe() override {
    while (const auto subframe = synchronizer_.next()) {
      // A search ends with subframes that are too old to answer.
      if (!locked() || subframe->time + (kUplinkLead - 1) * subframe_samples_ <= time_) continue;
      subframe_ = *subframe;
      return subframe_.tti;
    }
    return std::nullopt;
  }

  void open(lte::SubframeKind kind) override { receiver_.begin(subframe_, kind); }

  int cfi() override { return receiver_.cfi(); }

  FoundDcis find_dcis(const DciSearch& search) override {
    FoundDcis dcis;
    if (!receiver_.has_signal()) return dcis;
    const SearchSpace space = search_space(cell_, subframe_.tti, cfi(), search);
    for (const phy::FoundDci& dci : receiver_.find_dcis(search.rnti, space, search.bits, search.c_rnti)) {
      dcis.push_back({dci.cces, dci.payload});
    }
    return dcis;
  }

  bool read_phich(lte::PhichResource resource, bool overlay) override {
    return overlay ? receiver_.overlay(resource.sequence) : receiver_.phich(resource);
  }

  DecodedBlocks decode_pdsch(const lte::Pdsch& pdsch, const CodewordRequests& requests) override {
    std::array<phy::CodewordSink, lte::kMaxCodewords> sinks{};
    for (int codeword = 0; codeword < pdsch.codewords.size(); ++codeword) {
      const CodewordRequest& request = requests[codeword];
      if (!request.wanted) continue;
      sinks[codeword].data = std::span(blocks_[codeword]).first(pdsch.codewords[codeword].bytes());
      if (!request.soft_buffer) continue;
      sinks[codeword].soft = &soft_buffers_[*request.soft_buffer];
      if (request.new_data) sinks[codeword].soft->reset();
    }
    const auto passed = receiver_.decode_pdsch(pdsch, sinks);
    DecodedBlocks blocks;
    for (int codeword = 0; codeword < lte::kMaxCodewords; ++codeword) {
      if (passed[codeword]) blocks[codeword] = sinks[codeword].data;
    }
    return blocks;
  }

  lte::CsiReport measure_csi(const lte::UeProfile& profile, int rank) override {
    return receiver_.measure_csi(profile, rank);
  }

  void send(const lte::UeTransmission& transmission, int advance_ts) override {
    transmitter_.send(transmission, subframe_.time + kUplinkLead * subframe_samples_, advance_ts,
                      synchronizer_.frequency_offset_hz());
  }

 private:
  static constexpr int kSeekSteps = 8;  ///< A subframe.
  static constexpr int kSeekReachMs = 100;

  /// Receives the next `count` samples.
  radio::Fault take(int count) {
    auto buffers = antennas_;
    for (std::span<radio::Sample>& buffer : buffers) buffer = buffer.first(count);
    const radio::Reception reception = radio_.receive(time_, buffers);
    if (reception.fault == radio::Fault::none) {
      time_ += count;
    } else {
      end_ = time_ = std::max(time_, reception.next);
    }
    return reception.fault;
  }

  radio::Fault push(int count) {
    const int64_t time = time_;
    const radio::Fault fault = take(count);
    if (fault != radio::Fault::none) return fault;
    phy::DownlinkSamples samples;
    for (int antenna = 0; antenna < antennas_.size(); ++antenna)
      samples[antenna] = antennas_[antenna].first(count);
    synchronizer_.push(time, samples);
    return fault;
  }

  lte::Cell cell_;
  int subframe_samples_;
  radio::Radio& radio_;
  int64_t time_;  ///< Of the next sample to receive.
  int64_t end_;   ///< Of the millisecond that the UE is in.
  std::vector<radio::Sample> samples_;
  lte::Bounded<std::span<radio::Sample>, lte::kMaxAntennas> antennas_{};
  phy::Synchronizer synchronizer_;
  phy::AlignedSubframe subframe_{};
  phy::DownlinkReceiver receiver_;
  std::vector<phy::SoftBuffer> soft_buffers_;
  std::array<std::array<uint8_t, lte::kMaxBlockBytes>, lte::kMaxCodewords> blocks_{};
  SampleTransmitter transmitter_;
};

}  // namespace

std::unique_ptr<Phy> make_sample_phy(const lte::Cell& cell, int rx_antennas, radio::Radio& radio,
                                     int64_t start_time) {
  return std::make_unique<SamplePhy>(cell, rx_antennas, radio, start_time);
}

}  // namespace ebb::ue
