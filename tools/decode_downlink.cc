#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "lte/band.h"
#include "lte/control_region.h"
#include "lte/eimta.h"
#include "lte/grant.h"
#include "lte/search_space.h"
#include "lte/special_subframe.h"
#include "lte/system_information.h"
#include "phy/downlink/receiver.h"
#include "tools/decode.h"
#include "tools/output.h"

namespace ebb::tools {
namespace {

/// Enough for the oscillator of a cheap receiver.
constexpr float kMaxOffsetHz = 50000;
constexpr double kSubcarrierHz = 15000;

/// The subframes of a recording, which is resampled if it is not at the rate of `cell`.
class Replay {
 public:
  Replay(const config::DecodeCase& told, const radio::Recording& original, const lte::Cell& cell,
         std::optional<int> pci)
      : resampled_(original.info.sample_rate == cell.sample_rate()
                       ? radio::Recording{}
                       : radio::read_recording(told.recording, cell.sample_rate())),
        channels_(resampled_.channels.empty() ? original.channels : resampled_.channels),
        synchronizer_({cell, antennas(), pci, kMaxOffsetHz}),
        step_(cell.samples_per_subframe()),
        slack_(cell.fft_size() / 16),
        silence_(step_) {}

  int antennas() const { return std::min(static_cast<int>(channels_.size()), lte::kMaxAntennas); }
  const phy::Synchronizer& synchronizer() const { return synchronizer_; }

  std::optional<phy::AlignedSubframe> next() {
    const int64_t length = std::ssize(channels_[0]);
    while (true) {
      if (const auto subframe = synchronizer_.next()) {
        return subframe->time + step_ <= length + slack_ ? subframe : std::nullopt;
      }
      if (time_ > length) return std::nullopt;
      // The search reads ahead, so a subframe of silence follows the recording.
      phy::DownlinkSamples samples{silence_, silence_};
      for (int antenna = 0; antenna < antennas() && time_ < length; ++antenna) {
        samples[antenna] = std::span(channels_[antenna]).subspan(time_, std::min(step_, length - time_));
      }
      synchronizer_.push(time_, samples);
      time_ += std::ssize(samples[0]);
    }
  }

 private:
  radio::Recording resampled_;
  const std::vector<std::vector<radio::Sample>>& channels_;
  phy::Synchronizer synchronizer_;
  int64_t step_;
  int slack_;  ///< So much of the last subframe may be missing, as when a delay has cut it short.
  int64_t time_ = 0;
  std::vector<radio::Sample> silence_;
};

const char* name_of(lte::PhichNg ng) {
  return ng == lte::PhichNg::sixth  ? "1/6"
         : ng == lte::PhichNg::half ? "1/2"
         : ng == lte::PhichNg::one  ? "1"
                                    : "2";
}

/// Prints the PBCH's line.
lte::Cell find_cell(const config::DecodeCase& told, const radio::Recording& recording) {
  // Any standard rate will do for the search. From another, the narrowest is the cheapest to reach.
  lte::Cell carrier = told.cell;
  carrier.prbs = lte::kBandwidths[0].prbs;
  for (const lte::Bandwidth& bandwidth : lte::kBandwidths) {
    if (lte::Cell{.prbs = bandwidth.prbs}.sample_rate() == recording.info.sample_rate)
      carrier.prbs = bandwidth.prbs;
  }
  Replay replay(told, recording, carrier, std::nullopt);
  while (const auto subframe = replay.next()) {
    if (subframe->tti.subframe() != 0) continue;
    const lte::Cell& cell = replay.synchronizer().found_cell();
    print_json_line(
        {{"channel", "pbch"},
         {"pci", cell.pci},
         {"duplex", cell.is_tdd() ? "tdd" : "fdd"},
         {"cyclic_prefix", cell.cyclic_prefix == lte::CyclicPrefix::normal ? "normal" : "extended"},
         {"prbs", cell.prbs},
         {"ports", cell.ports},
         {"phich_ng", name_of(cell.phich.ng)},
         {"phich_duration", cell.phich.duration == lte::PhichDuration::normal ? "normal" : "extended"},
         {"sfn", subframe->tti.sfn()},
         {"start_us", Json::rounded(1e6 * static_cast<double>(subframe->time) / carrier.sample_rate(), 1)},
         {"frequency_offset_hz", std::lround(replay.synchronizer().frequency_offset_hz())}});
    return cell;
  }
  throw std::invalid_argument(fmt::format(
      "{}: no cell found. It takes 10 ms of an LTE downlink with one or two ports, a whole subframe 0 "
      "among them, within {} kHz of the recording's centre",
      told.recording, kMaxOffsetHz / 1000));
}

void check_suits(const config::DecodeCase& told, const radio::Recording& recording, const lte::Cell& cell) {
  if (recording.info.sample_rate < cell.subcarriers() * kSubcarrierHz) {
    throw std::invalid_argument(
        fmt::format("{}: at {} MHz the recording holds only the middle of the cell's {} PRBs", told.recording,
                    recording.info.sample_rate / 1e6, cell.prbs));
  }
  if (cell.is_tdd() && cell.tdd.special_subframe >= lte::special_subframe_configs(cell.cyclic_prefix)) {
    throw std::invalid_argument(
        fmt::format("the recorded cell has the extended cyclic prefix, which has no special subframe {}",
                    cell.tdd.special_subframe));
  }
  if (told.ue.transmission_mode > 1 && cell.ports == 1) {
    throw std::invalid_argument(fmt::format(
        "transmission mode {} needs two ports, and the recorded cell has one", told.ue.transmission_mode));
  }
}

/// Prints what one RNTI is sent, subframe by subframe.
class Listener {
 public:
  Listener(const config::DecodeCase& told, const lte::Cell& cell, int antennas)
      : told_(told), cell_(cell), receiver_(cell, antennas) {}

  void listen(const phy::AlignedSubframe& subframe) {
    tti_ = subframe.tti;
    if (!pattern().has_downlink(tti_)) return;
    receiver_.begin(subframe, pattern().kind(tti_));
    if (!receiver_.has_signal()) return;
    print_json_line(
        line("pcfich").set("cfi", receiver_.cfi()).set("snr_db", Json::rounded(receiver_.snr_db(), 1)));
    read_phichs();
    if (cell_.eimta && lte::is_eimta_occasion(cell_, tti_)) read_pattern();
    read_dcis(lte::DciFormat::f1a);
    read_dcis(lte::is_broadcast(told_.rnti) ? lte::DciFormat::f1c
                                            : lte::dci_format_of_mode(told_.ue.transmission_mode));
  }

 private:
  /// What a HARQ process remembers of one transport block.
  struct Block {
    phy::SoftBuffer soft{};
    bool ndi = false;
    int bits = 0;
  };
  struct Announcement {
    lte::Tti start{};
    lte::Pattern pattern{};
  };

  Json line(const char* channel) const { return {{"tti", tti_.in_cycle()}, {"channel", channel}}; }

  lte::Pattern pattern() const {
    for (const Announcement& announced : announcements_) {
      if (announced.start == lte::eimta_period_start(cell_, tti_)) return announced.pattern;
    }
    return cell_.pattern();
  }

  phy::FoundDcis find(lte::Rnti rnti, lte::DciFormat format) {
    const int cces = lte::cce_count(cell_, tti_, receiver_.cfi());
    std::vector<lte::CceRange> candidates;
    const auto add = [&](const lte::Candidates& more) {
      candidates.insert(candidates.end(), more.begin(), more.end());
    };
    for (const int level : lte::kAggregationLevels) {
      if (format == lte::DciFormat::f1a || format == lte::DciFormat::f1c)
        add(lte::common_candidates(cces, level));
      if (format != lte::DciFormat::f1c && !lte::is_broadcast(rnti))
        add(lte::ue_candidates(lte::search_space_seed(rnti, tti_), cces, level));
    }
    return receiver_.find_dcis(rnti, candidates, lte::dci_size(cell_, format));
  }

  Json dci_line(lte::Rnti rnti, lte::DciFormat format, const phy::FoundDci& found) const {
    return line("pdcch")
        .set("rnti", rnti)
        .set("format", lte::name_of(format))
        .set("cce", found.cces.first)
        .set("level", found.cces.level)
        .set("bits", bit_string(found.payload));
  }

  void read_phichs() {
    for (const config::Reception& entry : told_.receive) {
      if (entry.tti.in_cycle() != tti_.in_cycle()) continue;
      const int sequences = cell_.cyclic_prefix == lte::CyclicPrefix::normal ? 8 : 4;
      if (entry.phich_group >= lte::phich_groups(cell_, tti_) || entry.phich_sequence >= sequences) {
        warn(fmt::format("tti {} has no PHICH of group {} and sequence {}", tti_.in_cycle(), entry.phich_group,
                         entry.phich_sequence));
        continue;
      }
      const bool ack = receiver_.phich({entry.phich_group, entry.phich_sequence});
      print_json_line(
          line("phich").set("group", entry.phich_group).set("sequence", entry.phich_sequence).set("ack", ack));
    }
  }

  void read_pattern() {
    for (const phy::FoundDci& found : find(lte::kEimtaRnti, lte::DciFormat::f1c)) {
      const auto announced = lte::unpack_eimta_dci(found.payload);
      if (!announced || !lte::is_allowed_pattern(cell_.tdd.config, cell_.eimta->dl_reference, *announced))
        continue;
      print_json_line(dci_line(lte::kEimtaRnti, lte::DciFormat::f1c, found).set("config", announced->index()));
      std::erase_if(announcements_, [this](const Announcement& old) {
        return old.start < lte::eimta_period_start(cell_, tti_);
      });
      announcements_.push_back({lte::eimta_governed_start(cell_, tti_), *announced});
    }
  }

  void read_dcis(lte::DciFormat format) {
    for (const phy::FoundDci& found : find(told_.rnti, format)) {
      const auto dci = lte::unpack_dci(cell_, told_.rnti, format, found.payload);
      // The flag tells a grant even where the rest has fields that the case does not mention.
      const bool is_grant = format == lte::DciFormat::f1a && !found.payload[0];
      print_json_line(dci_line(told_.rnti, is_grant ? lte::DciFormat::f0 : format, found));
      if (dci) read_pdsch(*dci);
    }
  }

  void read_pdsch(const lte::Dci& dci) {
    auto& process = processes_[dci.harq];
    auto assignment = lte::assignment_of(cell_, told_.ue, dci,
                                         {.rnti = told_.rnti,
                                          .tti = tti_,
                                          .pattern = pattern(),
                                          .previous_bits = {process[0].bits, process[1].bits}});
    if (!assignment) return;
    lte::Pdsch& pdsch = assignment->pdsch;
    if (dci.format == lte::DciFormat::f1c && told_.rnti == lte::kSiRnti)
      pdsch.codewords[0].rv = lte::si_rv(cell_, tti_);

    std::array<std::vector<uint8_t>, lte::kMaxCodewords> data;
    std::array<phy::CodewordSink, lte::kMaxCodewords> sinks{};
    for (int codeword = 0; codeword < pdsch.codewords.size(); ++codeword) {
      const int index = assignment->blocks[codeword];
      Block& block = process[index];
      if (lte::is_broadcast(told_.rnti) || block.ndi != dci.blocks[index].ndi) block.soft.reset();
      block.ndi = dci.blocks[index].ndi;
      block.bits = pdsch.codewords[codeword].bits;
      data[codeword].resize(pdsch.codewords[codeword].bytes());
      sinks[codeword] = {data[codeword], &block.soft};
    }
    const auto passed = receiver_.decode_pdsch(pdsch, sinks);
    for (int codeword = 0; codeword < pdsch.codewords.size(); ++codeword) {
      Json result = line("pdsch");
      result.set("rnti", told_.rnti).set("tb", assignment->blocks[codeword]).set("crc", passed[codeword]);
      if (passed[codeword]) result.set("data", hexadecimal(data[codeword]));
      print_json_line(result);
    }
  }

  const config::DecodeCase& told_;
  lte::Cell cell_;
  phy::DownlinkReceiver receiver_;
  lte::Tti tti_{};
  std::vector<Announcement> announcements_;
  std::array<std::array<Block, lte::kMaxCodewords>, 16> processes_;
};

}  // namespace

void decode_downlink(const config::DecodeCase& told, const radio::Recording& recording) {
  lte::Cell cell = find_cell(told, recording);
  if (!cell.is_tdd()) cell.eimta.reset();
  check_suits(told, recording, cell);
  Replay replay(told, recording, cell, cell.pci);
  Listener listener(told, cell, replay.antennas());
  while (const auto subframe = replay.next()) listener.listen(*subframe);
}

}  // namespace ebb::tools
