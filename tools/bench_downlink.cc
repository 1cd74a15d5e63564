#include <algorithm>

#include "lte/control_region.h"
#include "lte/grant.h"
#include "phy/downlink/receiver.h"
#include "phy/downlink/transmitter.h"
#include "phy/dsp/aligned.h"
#include "tools/bench.h"

namespace ebb::tools {
namespace {

constexpr lte::Cell with_epdcch(lte::Cell cell) {
  cell.epdcch = {{.sets = {{{0, 12, 24, 36, 60, 72, 84, 96}}, {{4, 16, 28, 40, 56, 68, 80, 92}}}}};
  return cell;
}

constexpr lte::Cell kCell = with_epdcch(bench_cell(2));
constexpr int kEccesPerSet = 32;
constexpr lte::Tti kTti{4};
constexpr int kLevel = 4;

/// A transmitter, and a UE with one antenna on each port to check what it sends.
class DownlinkWorkload : public Workload {
 protected:
  explicit DownlinkWorkload(int cfi) {
    request_.tti = kTti;
    request_.pattern = kCell.pattern();
    request_.cfi = cfi;
    dci_.allocation = lte::allocate_rbgs(kCell.prbs, lte::PrbSet({0, kCell.prbs}));
    for (lte::DciBlock& block : dci_.blocks) block.mcs = 28;
    for (auto& port : samples_) port.resize(kCell.samples_per_subframe());
  }

  void prepare() override {
    dci_.harq = static_cast<int>(random_bits(3));
    for (lte::DciBlock& block : dci_.blocks) block.ndi = random_bits(1) != 0;
  }

  void pack_dcis(int count, bool on_epdcch = false) {
    request_.pdcch.clear();
    for (int i = 0; i < count; ++i) {
      const auto rnti = static_cast<lte::Rnti>(kFirstBenchRnti + i);
      lte::CceRange cces{kLevel * i, kLevel};
      if (on_epdcch) cces = {cces.first % kEccesPerSet, kLevel, static_cast<int8_t>(cces.first / kEccesPerSet)};
      request_.pdcch.push_back({rnti, dci_.format, cces, lte::pack_dci(kCell, rnti, dci_)});
    }
  }

  /// Hands the samples to the UE, and checks the control region.
  bool receive_control() {
    for (auto& port : samples_) add_noise(port, 40, port);
    receiver_.begin({.tti = kTti, .samples = {samples_[0], samples_[1]}}, lte::SubframeKind::downlink);
    bool right = receiver_.cfi() == request_.cfi;
    for (const lte::Phich& phich : request_.phich)
      right = right && receiver_.phich(phich.resource) == phich.ack;
    for (const lte::Pdcch& pdcch : request_.pdcch) {
      const phy::FoundDcis found =
          receiver_.find_dcis(pdcch.rnti, std::span(&pdcch.cces, 1), pdcch.payload.size());
      right = right && found.size() == 1 && found[0].payload == pdcch.payload;
    }
    return right;
  }

  lte::Dci dci_{.format = lte::DciFormat::f2a};
  lte::DownlinkRequest request_;
  std::array<phy::AlignedVector<std::complex<float>>, 2> samples_;
  phy::DownlinkTransmitter transmitter_{kCell};
  phy::DownlinkReceiver receiver_{kCell, 2};
};

class DownlinkSubframe : public DownlinkWorkload {
 public:
  DownlinkSubframe() : DownlinkWorkload(1) {
    const lte::AssignmentContext context{.rnti = kFirstBenchRnti, .tti = kTti, .pattern = kCell.pattern()};
    const lte::Pdsch pdsch = lte::assignment_of(kCell, {.transmission_mode = 3}, dci_, context).value().pdsch;
    const int bytes = pdsch.codewords[0].bytes();
    request_.pdsch.push_back({pdsch, {request_.blocks.allocate(bytes), request_.blocks.allocate(bytes)}});
    for (auto& block : received_) block.resize(bytes);
  }

  void prepare() override {
    DownlinkWorkload::prepare();
    for (const lte::BlockRef block : request_.pdsch[0].data) randomize(request_.blocks[block]);
  }

  void run() override {
    pack_dcis(1);
    transmitter_.transmit(request_, {samples_[0], samples_[1]});
  }

  bool check() override {
    const lte::PdschTransmission& sent = request_.pdsch[0];
    bool right = receive_control();
    const auto passed = receiver_.decode_pdsch(sent.pdsch, {{{received_[0]}, {received_[1]}}});
    for (int i = 0; i < 2; ++i) {
      right = right && passed[i] &&
              std::equal(received_[i].begin(), received_[i].end(), request_.blocks[sent.data[i]].begin());
    }
    return right;
  }

 private:
  std::array<std::vector<uint8_t>, 2> received_;
};

class ControlRegion : public DownlinkWorkload {
 public:
  ControlRegion(int cfi, int dcis, int phichs, bool on_epdcch)
      : DownlinkWorkload(cfi), dcis_(dcis), on_epdcch_(on_epdcch) {
    for (int i = 0; i < phichs; ++i) request_.phich.push_back({lte::phich_resource(kCell, kTti - 4, 6 * i, 0)});
  }

  void prepare() override {
    DownlinkWorkload::prepare();
    for (lte::Phich& phich : request_.phich) phich.ack = random_bits(1) != 0;
  }

  void run() override {
    pack_dcis(dcis_, on_epdcch_);
    transmitter_.begin(0, request_);
    transmitter_.encode_control(0);
  }

  bool check() override {
    for (int port = 0; port < kCell.ports; ++port) transmitter_.modulate(0, port, samples_[port]);
    return receive_control();
  }

 private:
  int dcis_;
  bool on_epdcch_;
};

}  // namespace

std::unique_ptr<Workload> downlink_subframe_workload() { return std::make_unique<DownlinkSubframe>(); }
std::unique_ptr<Workload> control_region_workload() {
  return std::make_unique<ControlRegion>(3, 20, 16, false);
}
// Each with the smallest control region that holds it.
std::unique_ptr<Workload> dci_workload(bool on_epdcch) {
  return std::make_unique<ControlRegion>(on_epdcch ? 1 : 3, 16, 0, on_epdcch);
}

}  // namespace ebb::tools
