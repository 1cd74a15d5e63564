#include "sim/model/model_phy.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lte/control_region.h"
#include "lte/dci.h"
#include "lte/mcs.h"
#include "lte/resource_elements.h"
#include "lte/search_space.h"
#include "sim/model/curves.h"
#include "sim/model/information.h"

namespace ebb::sim::model {
namespace {

/// From switching on to having the MIB.
constexpr int kSearchMs = 30;
constexpr int kPhichElements = 12;

/// Whether the UE reads the elements as the eNB wrote them.
bool has_same_layout(const lte::Pdsch& a, const lte::Pdsch& b) {
  return a.rnti == b.rnti && a.prbs == b.prbs && a.dwpts == b.dwpts && a.scheme == b.scheme &&
         a.codebook_index == b.codebook_index && a.codewords.size() == b.codewords.size();
}

bool is_empty(const lte::UeTransmission& transmission) {
  return !transmission.pusch && !transmission.pucch && !transmission.preamble && transmission.srs.empty();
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

float ModelPhy::control_snr_db() {
  const lte::Tti tti = request().tti;
  if (!control_snr_db_ || (control_snr_db_->first != tti && !link_.is_static())) {
    const auto sinrs = link_.sinrs(tti, phy::control_precoding(cell_), 0, lte::PrbSet({0, cell_.prbs}));
    control_snr_db_ = {tti, effective_snr_db(lte::Modulation::qpsk, sinrs) - loss_db(lte::Modulation::qpsk)};
  }
  return control_snr_db_->second;
}

bool ModelPhy::is_candidate(const ue::DciSearch& search, lte::CceRange cces) const {
  const int count = lte::cce_count(cell_, request().tti, request().cfi);
  const auto holds = [&](const lte::Candidates& space) {
    return std::find(space.begin(), space.end(), cces) != space.end();
  };
  return (search.common && holds(lte::common_candidates(count, cces.level))) ||
         (search.dedicated &&
          holds(lte::ue_candidates(lte::search_space_seed(search.c_rnti, request().tti), count, cces.level)));
}

ue::FoundDcis ModelPhy::find_dcis(const ue::DciSearch& search) {
  ue::FoundDcis found;
  for (const lte::Pdcch& pdcch : request().pdcch) {
    if (pdcch.rnti != search.rnti || found.full()) continue;
    if (pdcch.payload.size() != search.bits || !is_candidate(search, pdcch.cces)) continue;
    // A second search of the same CCEs has the same luck.
    lte::Random luck(lte::mix(lte::mix(seed_, request().tti.count()), pdcch.cces.first));
    const Curve curve =
        control_curve(pdcch.payload.size() + kDciCrcBits, pdcch.cces.level * lte::kBitsPerCce / 2);
    if (!luck.chance(curve.failures(control_snr_db()))) found.push_back({pdcch.cces, pdcch.payload});
  }
  return found;
}

bool ModelPhy::read_phich(lte::PhichResource resource, bool /*overlay*/) {
  for (const lte::Phich& phich : request().phich) {
    if (phich.resource != resource) continue;
    // Uncoded BPSK; the extended prefix spreads it half as far.
    const int elements = cell_.cyclic_prefix == lte::CyclicPrefix::normal ? kPhichElements : kPhichElements / 2;
    return phich.ack != random_.chance(std::erfc(std::sqrt(1.0 * elements * from_db(control_snr_db()))) / 2);
  }
  return random_.chance(0.5);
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
  std::optional<lte::CsiReport>& report = static_csi_[rank];
  if (!report || !link_.is_static()) report = csi_meter_.measure(link_.observe(request().tti), profile, rank);
  return *report;
}

void ModelPhy::send(const lte::UeTransmission& transmission, int advance_ts) {
  if (is_empty(transmission)) return;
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
