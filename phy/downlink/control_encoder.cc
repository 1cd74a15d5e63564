#include "phy/downlink/control_encoder.h"

#include <cstring>

#include "phy/coding/convolutional.h"
#include "phy/coding/crc.h"
#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {

ControlEncoder::ControlEncoder(const lte::Cell& cell, const ControlLayout& layout)
    : cell_(cell),
      layout_(&layout),
      mapper_(cell),
      region_(layout.max_elements()),
      modulated_(kMaxAggregation * lte::kRegsPerCce * kElementsPerReg) {}

void ControlEncoder::encode(const lte::DownlinkRequest& request, int cfi, PerPort<Grid>& grids) {
  const int symbols = lte::control_symbols(cell_, cfi);
  set_zero(std::span(region_).first(layout_->first_reg(symbols) * kElementsPerReg));
  add_indicators(request, cfi);
  add_dcis(request, cfi);
  for (int symbol = 0; symbol < symbols; ++symbol) {
    mapper_.map({symbol, 0, cell_.subcarriers(), control_holes(cell_, symbol)}, control_precoding(cell_),
                {&region_[layout_->first_reg(symbol) * kElementsPerReg]}, grids);
  }
}

void ControlEncoder::add_indicators(const lte::DownlinkRequest& request, int cfi) {
  const IndicatorCodes codes(cell_, request.tti);
  put(codes.pcfich(cfi), layout_->pcfich());
  for (const lte::Phich& phich : request.phich) {
    const std::span<const Reg> regs = layout_->phich(request.tti, phich.resource);
    if (regs.empty()) continue;
    const PhichSymbols nack = codes.phich_nack(phich.resource);
    const float sign = phich.ack ? -1 : 1;
    const Complex* chip = nack.data();
    for (const Reg reg : regs) {
      for (int i = 0; i < kElementsPerReg; ++i) region_[reg * kElementsPerReg + i] += sign * *chip++;
    }
  }
}

// TS 36.212 §5.3.3.2 to §5.3.3.4, TS 36.211 §6.8.2.
void ControlEncoder::add_dcis(const lte::DownlinkRequest& request, int cfi) {
  std::array<uint8_t, kMaxCces * lte::kRegsPerCce> sequence;
  gold_sequence(pdcch_seed(cell_, request.tti), sequence);
  for (const lte::Pdcch& pdcch : request.pdcch) {
    const std::span<const Reg> regs = layout_->pdcch(request.tti, cfi, pdcch.cces);
    if (regs.empty()) continue;
    std::array<uint8_t, kMaxAggregation * lte::kRegsPerCce> bytes;
    const std::span coded = std::span(bytes).first(regs.size());
    convolutional_encode(attach_crc(Crc::crc16, pdcch.payload, pdcch.rnti), coded);
    const uint8_t* mask = &sequence[pdcch.cces.first * lte::kRegsPerCce];
    for (uint8_t& byte : coded) byte ^= *mask++;
    put(coded, regs);
  }
}

void ControlEncoder::put(std::span<const uint8_t> bits, std::span<const Reg> regs) {
  modulate(lte::Modulation::qpsk, bits, 1, std::span(modulated_).first(regs.size() * kElementsPerReg));
  const Complex* quadruplet = modulated_.data();
  Complex* const region = region_.data();
  for (const Reg reg : regs) {
    std::memcpy(region + reg * kElementsPerReg, quadruplet, kElementsPerReg * sizeof(Complex));
    quadruplet += kElementsPerReg;
  }
}

}  // namespace ebb::phy
