#pragma once

#include "phy/downlink/control_layout.h"
#include "phy/downlink/dci_search.h"
#include "phy/downlink/equalizer.h"

namespace ebb::phy {

/// PCFICH, PHICH and PDCCH of one subframe. DownlinkReceiver documents the functions that it passes on.
class ControlDecoder {
 public:
  explicit ControlDecoder(const lte::Cell& cell);

  /// Reads the PCFICH, and equalises the region that it announces.
  void begin(lte::Tti tti, Equalizer& equalizer);

  int cfi() const { return cfi_; }
  bool phich(lte::PhichResource resource) const;
  bool overlay(int sequence) const;
  /// Offers what the candidate holds, if that is for `rnti`.
  void search(lte::Rnti rnti, lte::CceRange cces, int bits, DciMatches& matches);

 private:
  static constexpr int kBitsPerReg = 8;

  /// Over some elements, in units of the noise: the power that was received beyond the noise, and the power
  /// that a PDCCH would bring.
  struct Occupancy {
    float received = 0;
    float expected = 0;
  };

  void read_symbol(int symbol, Equalizer& equalizer);
  int likeliest_cfi() const;
  /// At what amplitude `word` was sent on these groups.
  float level(std::span<const Complex> word, std::span<const Reg> regs) const;
  std::span<const Llr> descrambled(lte::CceRange cces);
  Occupancy occupancy(int cce);
  bool is_occupied(lte::CceRange cces);

  lte::Cell cell_;
  ControlLayout layout_;
  lte::Tti tti_{};
  int cfi_ = 1;
  SoftSymbols region_;  ///< In the order of the groups.
  AlignedVector<Llr> llrs_;
  std::array<uint8_t, kMaxCces * lte::kRegsPerCce> sequence_{};
  std::array<Occupancy, kMaxCces> occupancy_{};  ///< Zeros until it is measured.
  std::array<Llr, kMaxAggregation * lte::kBitsPerCce> candidate_{};
  DciCache cache_;
};

}  // namespace ebb::phy
