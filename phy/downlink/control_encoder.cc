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
  const IndicatorCodes codes(cell_, request.tti);
  add_pcfich(request, codes, cfi);
  add_phichs(request, codes);
  add_dcis(request, cfi);
  for (int symbol = 0; symbol < symbols; ++symbol) {
    mapper_.map({symbol, 0, cell_.subcarriers(), control_holes(cell_, symbol)}, control_precoding(cell_),
                {&region_[layout_->first_reg(symbol) * kElementsPerReg]}, grids);
  }
}

void ControlEncoder::add_pcfich(const lte::DownlinkRequest& request, const IndicatorCodes& codes, int cfi) {
  const PcfichSymbols plain = codes.pcfich(cfi);
  PcfichSymbols symbols = plain;
  bool has_overlay = false;
  for (const lte::Phich& phich : request.phich) {
    const int sequence = phich.resource.sequence;
    if (!phich.overlay || sequence < 0 || sequence >= codes.overlay_sequences()) continue;
    accumulate(codes.overlay_nack(plain, sequence), phich.ack ? -1 : 1, symbols.data());
    has_overlay = true;
  }
  add(symbols.data(), has_overlay ? overlay_gain(cell_) : 1, layout_->pcfich());
}

void ControlEncoder::add_phichs(const lte::DownlinkRequest& request, const IndicatorCodes& codes) {
  for (const lte::Phich& phich : request.phich) {
    const std::span<const Reg> regs = layout_->phich(request.tti, phich.resource);
    if (!phich.overlay && !regs.empty()) add(codes.phich_nack(phich.resource).data(), phich.ack ? -1 : 1, regs);
  }
}

void ControlEncoder::add(const Complex* symbols, float gain, std::span<const Reg> regs) {
  for (const Reg reg : regs) {
    for (int i = 0; i < kElementsPerReg; ++i) region_[reg * kElementsPerReg + i] += gain * *symbols++;
  }
}

// TS 36.212 §5.3.3.2 to §5.3.3.4, TS 36.211 §6.8.2.
void ControlEncoder::add_dcis(const lte::DownlinkRequest& request, int cfi) {
  std::array<uint8_t, kMaxCces * lte::kRegsPerCce> sequence;
  gold_sequence(pdcch_seed(cell_, request.tti), sequence);
  for (const lte::Pdcch& pdcch : request.pdcch) {
    const std::span<const Reg> regs = layout_->pdcch(request.tti, cfi, pdcch.cces);
    if (pdcch.cces.set || regs.empty()) continue;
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
