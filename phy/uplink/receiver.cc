#include "phy/uplink/receiver.h"

#include <vector>

#include "lte/mcs.h"
#include "phy/dsp/ofdm.h"
#include "phy/uplink/prach_detector.h"
#include "phy/uplink/pucch_decoder.h"
#include "phy/uplink/pusch_decoder.h"
#include "phy/uplink/srs_detector.h"

namespace ebb::phy {
namespace {

/// Timing advance centres a UE's paths on zero, so some come early. The FFT window leaves them this much room.
constexpr int kAdvanceTs = 32;

/// One subframe in flight.
struct Slot {
  Slot(const lte::Cell& cell, const ReferenceSignals& references)
      : pucch(cell, references), srs(cell, references), grids(cell.rx_antennas, Grid(cell)) {
    for (int antenna = 0; antenna < cell.rx_antennas; ++antenna) {
      demodulators.emplace_back(cell, Link::uplink, kAdvanceTs * cell.fft_size() / kSymbolTs);
    }
  }

  PucchDecoder pucch;
  SrsDetector srs;
  std::vector<Grid> grids;
  std::vector<OfdmDemodulator> demodulators;
  UplinkSamples samples{};
  const lte::UplinkRequest* request = nullptr;
  lte::UplinkIndication* indication = nullptr;
};

}  // namespace

struct UplinkReceiver::Parts {
  Parts(const lte::Cell& config, Capacity capacity) : cell(config) {
    slots.reserve(capacity.slots);
    workers.reserve(capacity.workers);
    soft_buffers.reserve(capacity.soft_buffers);
    for (int i = 0; i < capacity.slots; ++i) slots.emplace_back(cell, references);
    for (int i = 0; i < capacity.workers; ++i) workers.emplace_back(cell, references);
    for (int i = 0; i < capacity.soft_buffers; ++i) soft_buffers.emplace_back(max_block_bits);
  }

  bool can_receive(const lte::Pusch& pusch) const {
    return is_valid(cell, pusch) && pusch.block.bits <= max_block_bits;
  }

  lte::Cell cell;
  int max_block_bits = lte::ul_block(lte::kMaxUlMcs, true, cell.prbs).bits;
  ReferenceSignals references{cell};
  PrachDetector prach{cell};
  std::vector<Slot> slots;
  std::vector<PuschDecoder> workers;
  std::vector<SoftBuffer> soft_buffers;
};

UplinkReceiver::UplinkReceiver(const lte::Cell& cell, Capacity capacity)
    : parts_(std::make_unique<Parts>(cell, capacity)) {}
UplinkReceiver::UplinkReceiver(UplinkReceiver&&) noexcept = default;
UplinkReceiver& UplinkReceiver::operator=(UplinkReceiver&&) noexcept = default;
UplinkReceiver::~UplinkReceiver() = default;

void UplinkReceiver::receive(const UplinkSamples& samples, const lte::UplinkRequest& request,
                             lte::UplinkIndication& indication) {
  begin(0, samples, request, indication);
  for (int antenna = 0; antenna < parts_->cell.rx_antennas; ++antenna) demodulate(0, antenna);
  receive_pucch(0);
  for (int entry = 0; entry < request.pusch.size(); ++entry) receive_pusch(0, entry, 0);
  receive_srs(0);
  receive_prach(0);
}

void UplinkReceiver::begin(int slot, const UplinkSamples& samples, const lte::UplinkRequest& request,
                           lte::UplinkIndication& indication) {
  Slot& subframe = parts_->slots[slot];
  subframe.samples = samples;
  subframe.request = &request;
  subframe.indication = &indication;

  const auto reset = [](auto& results, int size) {
    results.clear();
    results.resize(size);
  };
  reset(indication.pusch, request.pusch.size());
  reset(indication.pucch, request.pucch.size());
  reset(indication.srs, request.srs.size());
  indication.preambles.clear();
  indication.blocks.clear();
  // Blocks that share no PRB never add up to this.
  int room = 3 * lte::kMaxBlockBytes;
  for (int entry = 0; entry < request.pusch.size(); ++entry) {
    const lte::Pusch& pusch = request.pusch[entry].pusch;
    if (!parts_->can_receive(pusch) || pusch.block.bytes() > room) continue;
    room -= pusch.block.bytes();
    indication.pusch[entry].data = indication.blocks.allocate(pusch.block.bytes());
  }
}

void UplinkReceiver::demodulate(int slot, int antenna) {
  Slot& subframe = parts_->slots[slot];
  const lte::UplinkRequest& request = *subframe.request;
  const lte::Cell& cell = parts_->cell;
  int first = request.pusch.empty() && request.pucch.empty() ? cell.symbols() : 0;
  for (const lte::Srs& srs : request.srs) first = std::clamp(srs.symbol, 0, first);
  for (int symbol = first; symbol < cell.symbols(); ++symbol) {
    subframe.demodulators[antenna].demodulate_symbol(subframe.samples[antenna], symbol,
                                                     subframe.grids[antenna].row(symbol));
  }
}

void UplinkReceiver::receive_pucch(int slot) {
  Slot& subframe = parts_->slots[slot];
  subframe.pucch.decode(subframe.grids, subframe.request->tti, subframe.request->pucch,
                        subframe.indication->pucch);
}

void UplinkReceiver::receive_pusch(int slot, int entry, int worker) {
  const Slot& subframe = parts_->slots[slot];
  const lte::PuschReception& reception = subframe.request->pusch[entry];
  lte::PuschResult& result = subframe.indication->pusch[entry];
  if (!parts_->can_receive(reception.pusch) || result.data.size != reception.pusch.block.bytes()) return;

  const bool has_buffer = reception.pusch.block.bits > 0 && reception.soft_buffer >= 0 &&
                          reception.soft_buffer < std::ssize(parts_->soft_buffers);
  parts_->workers[worker].decode(subframe.grids, subframe.request->tti, reception,
                                 has_buffer ? &parts_->soft_buffers[reception.soft_buffer] : nullptr,
                                 subframe.indication->blocks[result.data], result);
}

void UplinkReceiver::receive_srs(int slot) {
  Slot& subframe = parts_->slots[slot];
  subframe.srs.detect(subframe.grids, subframe.request->tti, subframe.request->srs, subframe.indication->srs);
}

void UplinkReceiver::receive_prach(int slot) {
  const Slot& subframe = parts_->slots[slot];
  parts_->prach.detect(subframe.samples, subframe.request->tti, subframe.request->prach,
                       subframe.indication->preambles);
}

}  // namespace ebb::phy
