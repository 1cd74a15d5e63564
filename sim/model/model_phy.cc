#include "sim/model/model_phy.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lte/control_region.h"
#include "lte/epdcch.h"
#include "lte/mcs.h"
#include "lte/resource_elements.h"
#include "sim/model/curves.h"
#include "sim/model/information.h"

namespace ebb::sim::model {
namespace {

/// From switching on to having the MIB.
constexpr int kSearchMs = 30;
constexpr int kPhichElements = 12;  // With the extended prefix, half as many.
/// One part of each of the PCFICH's 16 elements.
constexpr double kOverlayEnergy = 8;

/// Whether the UE reads the elements as the eNB wrote them.
bool has_same_layout(const lte::Pdsch& a, const lte::Pdsch& b) {
  return a.rnti == b.rnti && a.prbs == b.prbs && a.dwpts == b.dwpts && a.scheme == b.scheme &&
         a.start_symbol == b.start_symbol && a.codebook_index == b.codebook_index &&
         a.codewords.size() == b.codewords.size();
}

}  // namespace

ModelPhy::ModelPhy(const DelayPhasors& phasors, const Broadcast& broadcast, const UeSetup& setup, uint64_t seed)
    : cell_(phasors.cell()),
      broadcast_(broadcast),
      channel_(setup.channel),
      link_(phasors, setup.channel, setup.settings.rx_antennas, lte::mix(seed, 1)),
      csi_meter_(cell_, setup.settings.rx_antennas),
      seed_(lte::mix(seed, 3)),
      random_(lte::mix(seed, 4)) {
  for (Slot& slot : slots_) slot.block.resize(lte::ul_block(lte::kMaxUlMcs, true, cell_.prbs).bytes());
}

bool ModelPhy::receive() {
  link_.set_rise(broadcast_.rise);
  // The PBCH gets through about where the most robust DCI does.
  if (!locked() && ++search_ms_ == kSearchMs && random_.chance(kMeasured.dcis[0].failures(control_snr_db()))) {
    search_ms_ = 0;
  }
  has_subframe_ = locked();
  return true;
}

bool ModelPhy::sleep() {
  search_ms_ = 0;
  return true;
}

bool ModelPhy::locked() const { return search_ms_ >= kSearchMs; }

std::optional<lte::Tti> ModelPhy::next_subframe() {
  return std::exchange(has_subframe_, false) ? std::optional(request().tti) : std::nullopt;
}

float ModelPhy::loss_db(lte::Modulation modulation) const {
  return fading_loss_db(radio::Direction::downlink, channel_.model, modulation);
}

bool ModelPhy::is_current(const Conditions& conditions) const {
  return conditions.rise == broadcast_.rise && (conditions.tti == request().tti || link_.is_static());
}

float ModelPhy::control_snr_db() {
  if (!is_current(control_conditions_)) {
    control_conditions_ = {request().tti, broadcast_.rise};
    const auto sinrs =
        link_.sinrs(request().tti, phy::control_precoding(cell_), 0, lte::PrbSet({0, cell_.prbs}));
    control_snr_db_ = effective_snr_db(lte::Modulation::qpsk, sinrs) - loss_db(lte::Modulation::qpsk);
  }
  return control_snr_db_;
}

double ModelPhy::failures(const lte::Pdcch& pdcch) {
  const int bits = pdcch.payload.size() + kDciCrcBits;
  if (!pdcch.cces.set)
    return control_curve(bits, pdcch.cces.level * lte::kBitsPerCce / 2).failures(control_snr_db());

  // The EREGs of a special subframe are other ones.
  const lte::DownlinkRequest& sent = request();
  if (kind_ != sent.pattern.kind(sent.tti)) return 1;
  const lte::Epdcch epdcch(cell_, sent.tti, sent.pattern.is_special(sent.tti), sent.cfi);
  const lte::EpdcchType type = cell_.epdcch->sets[*pdcch.cces.set].type;
  const int ports = type == lte::EpdcchType::distributed ? cell_.ports : 1;
  const auto sinrs = link_.port_sinrs(sent.tti, ports, lte::prbs_of(epdcch.footprint(pdcch.cces)));
  return epdcch_curve(type, bits, epdcch.elements(pdcch.cces))
      .failures(effective_snr_db(lte::Modulation::qpsk, sinrs));
}

ue::FoundDcis ModelPhy::find_dcis(const ue::DciSearch& search) {
  const lte::DownlinkRequest& sent = request();
  ue::FoundDcis found;
  for (const lte::Pdcch& pdcch : sent.pdcch) {
    if (pdcch.rnti != search.rnti || pdcch.payload.size() != search.bits || found.full()) continue;
    const ue::SearchSpace space = ue::search_space(cell_, sent.tti, sent.cfi, search);
    if (std::find(space.begin(), space.end(), pdcch.cces) == space.end()) continue;
    // A second search of the same CCEs has the same luck.
    lte::Random luck(lte::mix(lte::mix(seed_, sent.tti.count()), &pdcch - sent.pdcch.begin()));
    if (!luck.chance(failures(pdcch))) found.push_back({pdcch.cces, pdcch.payload});
  }
  return found;
}

bool ModelPhy::read_phich(lte::PhichResource resource, bool overlay) {
  const auto& all = request().phich;
  const auto* const sent = std::find_if(all.begin(), all.end(), [&](const lte::Phich& phich) {
    return phich.resource == resource && phich.overlay == overlay;
  });
  // Uncoded BPSK. `level` is 1 for an ACK and -1 for a NACK; the overlay draws its line at -1/2.
  const double level = sent == all.end() ? 0 : sent->ack ? 1 : -1;
  const double margin = level + (overlay ? 0.5 : 0);
  const int elements = cell_.cyclic_prefix == lte::CyclicPrefix::normal ? kPhichElements : kPhichElements / 2;
  const double energy = overlay ? kOverlayEnergy * from_db(cell_.extensions.overlay_boost_db) : elements;
  return !random_.chance(std::erfc(margin * std::sqrt(energy * from_db(control_snr_db()))) / 2);
}

ue::DecodedBlocks ModelPhy::decode_pdsch(const lte::Pdsch& pdsch, const ue::CodewordRequests& requests) {
  const lte::DownlinkRequest& sent = request();
  const auto* const match = std::find_if(sent.pdsch.begin(), sent.pdsch.end(), [&](const auto& entry) {
    return has_same_layout(entry.pdsch, pdsch);
  });
  ue::DecodedBlocks blocks;
  for (int codeword = 0; codeword < pdsch.codewords.size(); ++codeword) {
    const ue::CodewordRequest& wish = requests[codeword];
    if (!wish.wanted) continue;
    SoftBlock once;
    SoftBlock& soft = wish.soft_buffer ? soft_blocks_[*wish.soft_buffer] : once;
    if (wish.new_data) soft.reset();
    const lte::BlockFormat format = pdsch.codewords[codeword];
    if (match == sent.pdsch.end() || !is_same(match->pdsch.codewords[codeword], format)) continue;

    const phy::Precoding precoding = phy::pdsch_precoding(cell_, pdsch.scheme, pdsch.codewords.size(),
                                                          pdsch.codebook_index, match->pdsch.p_a_db);
    const auto sinrs = link_.sinrs(sent.tti, precoding, codeword, pdsch.prbs[0] | pdsch.prbs[1]);
    const BlockArrival arrival{format, sent.blocks[match->data[codeword]],
                               lte::pdsch_elements(cell_, sent.tti, sent.cfi, pdsch),
                               effective_snr_db(format.modulation, sinrs) - loss_db(format.modulation)};
    if (soft.decode(radio::Direction::downlink, arrival, random_)) blocks[codeword] = arrival.bytes;
  }
  return blocks;
}

lte::CsiReport ModelPhy::measure_csi(const lte::UeProfile& profile, int rank) {
  Rating& last = ratings_[rank];
  if (!is_current(last.conditions) || last.transmission_mode != profile.transmission_mode ||
      last.qam256 != profile.dl_qam256) {
    last = {{request().tti, broadcast_.rise},
            profile.transmission_mode,
            profile.dl_qam256,
            csi_meter_.measure(link_.observe(request().tti), profile, rank)};
  }
  return last.report;
}

void ModelPhy::send(const lte::UeTransmission& transmission, int advance_ts) {
  if (transmission.empty()) return;
  const int place = lte::modulo(transmission.tti.count(), kEmissions);
  Slot& slot = slots_[place];
  emitted_[place] = transmission.tti;
  const float round_trip_ts = 2 * channel_.delay_us * lte::kTsPerSubframe / 1000;
  slot.emission = {transmission, round_trip_ts - static_cast<float>(advance_ts)};
  if (auto& data = slot.emission.transmission.pusch) {
    std::copy(data->block.begin(), data->block.end(), slot.block.begin());
    data->block = std::span(slot.block).first(data->block.size());
  }
}

const Emission* ModelPhy::emission(lte::Tti tti) const {
  const int place = lte::modulo(tti.count(), kEmissions);
  return emitted_[place] == tti ? &slots_[place].emission : nullptr;
}

}  // namespace ebb::sim::model
