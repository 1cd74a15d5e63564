#pragma once

#include <array>
#include <optional>
#include <vector>

#include "lte/random.h"
#include "phy/downlink/csi_meter.h"
#include "sim/model/link.h"
#include "sim/model/soft_block.h"
#include "sim/settings.h"
#include "ue/phy.h"

namespace ebb::sim::model {

/// What the UEs can hear: the primary carrier's subframe of this step.
struct Broadcast {
  const lte::DownlinkRequest* request = nullptr;
};

/// What a UE radiates in one subframe.
struct Emission {
  lte::UeTransmission transmission{};
  float timing_ts = 0;  ///< How late it reaches the eNB.
};

/// A UE's PHY with no samples. It reads the eNB's request, and draws what a receiver would have made of it.
class ModelPhy final : public ue::Phy {
 public:
  ModelPhy(const DelayPhasors& phasors, const Broadcast& broadcast, const UeSetup& setup, uint64_t seed);

  /// Null where the UE is silent.
  const Emission* emission(lte::Tti tti) const;

  bool receive() override;
  bool sleep() override;
  bool locked() const override;
  std::optional<lte::Tti> next_subframe() override;
  void open(lte::SubframeKind /*kind*/) override {}
  int cfi() override { return request().cfi; }
  ue::FoundDcis find_dcis(const ue::DciSearch& search) override;
  bool read_phich(lte::PhichResource resource, bool overlay) override;
  ue::DecodedBlocks decode_pdsch(const lte::Pdsch& pdsch, const ue::CodewordRequests& requests) override;
  lte::CsiReport measure_csi(const lte::UeProfile& profile, int rank) override;
  void send(const lte::UeTransmission& transmission, int advance_ts) override;

 private:
  static constexpr int kEmissions = ue::kUplinkLead;

  struct Slot {
    Emission emission{};
    std::vector<uint8_t> block{};
  };

  const lte::DownlinkRequest& request() const { return *broadcast_.request; }
  bool is_candidate(const ue::DciSearch& search, lte::CceRange cces) const;
  float control_snr_db();
  float loss_db(lte::Modulation modulation) const;

  const lte::Cell& cell_;
  const Broadcast& broadcast_;
  radio::ChannelSettings channel_;
  Downlink link_;
  phy::CsiMeter csi_meter_;
  uint64_t seed_;
  lte::Random random_;

  int search_ms_ = 0;
  bool has_subframe_ = false;
  std::optional<std::pair<lte::Tti, float>> control_snr_db_{};
  std::array<std::optional<lte::CsiReport>, lte::kMaxCodewords + 1> static_csi_{};  ///< By the rank asked for.
  std::array<SoftBlock, lte::kMaxCodewords * ue::kDlProcesses> soft_blocks_{};
  std::array<std::optional<lte::Tti>, kEmissions> emitted_{};
  std::array<Slot, kEmissions> slots_{};
};

}  // namespace ebb::sim::model
