#include "phy/downlink/receiver.h"

#include <cmath>

#include "lte/special_subframe.h"
#include "phy/downlink/control_decoder.h"
#include "phy/downlink/csi_meter.h"
#include "phy/downlink/epdcch_decoder.h"
#include "phy/downlink/pdsch_decoder.h"

namespace ebb::phy {

struct DownlinkReceiver::Parts {
  lte::Cell cell;
  int antennas;
  lte::Tti tti{};
  ReceivedGrid grid{cell, antennas};
  Equalizer equalizer{cell, antennas};
  ControlDecoder control{cell};
  EpdcchDecoder epdcch{cell, grid, equalizer.channel()};
  PdschDecoder pdsch{cell};
  CsiMeter csi{cell, antennas};
};

DownlinkReceiver::DownlinkReceiver(const lte::Cell& cell, int antennas) : parts_(new Parts{cell, antennas}) {}

DownlinkReceiver::DownlinkReceiver(DownlinkReceiver&&) noexcept = default;
DownlinkReceiver& DownlinkReceiver::operator=(DownlinkReceiver&&) noexcept = default;
DownlinkReceiver::~DownlinkReceiver() = default;

void DownlinkReceiver::begin(const AlignedSubframe& subframe, lte::SubframeKind kind) {
  const lte::Cell& cell = parts_->cell;
  const int symbols = kind == lte::SubframeKind::special ? lte::dwpts_symbols(cell) : cell.symbols();
  parts_->tti = subframe.tti;
  parts_->grid.begin(subframe.samples);
  parts_->equalizer.begin(cell, subframe.tti, symbols, parts_->grid);
  parts_->control.begin(subframe.tti, parts_->equalizer);
  parts_->epdcch.begin({subframe.tti, kind == lte::SubframeKind::special, cfi()});
}

float DownlinkReceiver::snr_db() const { return 10 * std::log10(parts_->equalizer.channel().snr()); }

bool DownlinkReceiver::has_signal() const { return parts_->equalizer.channel().has_signal(); }

int DownlinkReceiver::cfi() const { return parts_->control.cfi(); }

bool DownlinkReceiver::phich(lte::PhichResource resource) { return parts_->control.phich(resource); }

bool DownlinkReceiver::overlay(int sequence) { return parts_->control.overlay(sequence); }

FoundDcis DownlinkReceiver::find_dcis(lte::Rnti rnti, std::span<const lte::CceRange> candidates, int bits,
                                      std::optional<lte::Rnti> c_rnti) {
  DciMatches matches;
  for (const lte::CceRange cces : candidates) {
    if (cces.set) {
      parts_->epdcch.search(rnti, c_rnti.value_or(rnti), cces, bits, matches);
    } else {
      parts_->control.search(rnti, cces, bits, matches);
    }
  }
  return matches.found();
}

PerCodeword<bool> DownlinkReceiver::decode_pdsch(const lte::Pdsch& pdsch,
                                                 const PerCodeword<CodewordSink>& sinks) {
  return parts_->pdsch.decode(PdschLayout(parts_->cell, parts_->tti, cfi(), pdsch), parts_->equalizer, sinks);
}

lte::CsiReport DownlinkReceiver::measure_csi(const lte::UeProfile& ue, int rank) {
  return parts_->csi.measure(parts_->equalizer.channel(), ue, rank);
}

}  // namespace ebb::phy
