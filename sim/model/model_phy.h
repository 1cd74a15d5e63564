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

/// What the UEs can hear: one carrier's subframe of this step.
struct Broadcast {
  const lte::DownlinkRequest* request = nullptr;
  float rise = 1;  ///< Interference plus noise, over the noise alone.
};

/// What a UE radiates in one subframe.
struct Emission {
  lte::UeTransmission transmission{};
  float timing_ts = 0;  ///< How late it reaches the eNB.
};

/// One carrier of a UE's PHY, with no samples. It reads the eNB's request, and draws what a receiver would have
/// made of it.
class ModelPhy final : public ue::Phy {
 public:
  ModelPhy(const DelayPhasors& phasors, const Broadcast& broadcast, const UeSetup& setup, uint64_t seed);

  /// Null where the UE is silent.
  const Emission* emission(lte::Tti tti) const;

  bool receive() override;
  bool sleep() override;
  bool locked() const override;
  std::optional<lte::Tti> next_subframe() override;
  void open(lte::SubframeKind kind) override { kind_ = kind; }
  int cfi() override { return request().cfi; }
  ue::FoundDcis find_dcis(const ue::DciSearch& search) override;
  bool read_phich(lte::PhichResource resource, bool overlay) override;
  ue::DecodedBlocks decode_pdsch(const lte::Pdsch& pdsch, const ue::CodewordRequests& requests) override;
  lte::CsiReport measure_csi(const lte::UeProfile& profile, int rank) override;
  void send(const lte::UeTransmission& transmission, int advance_ts) override;

 private:
  static constexpr int kEmissions = ue::kUplinkLead;

  struct Conditions {
    lte::Tti tti{};
    float rise = 0;
  };
  struct Rating {
    Conditions conditions{};
    int transmission_mode = 0;
    bool qam256 = false;
    lte::CsiReport report{};
  };
  struct Slot {
    Emission emission{};
    std::vector<uint8_t> block{};
  };

  const lte::DownlinkRequest& request() const { return *broadcast_.request; }
  /// Whether a result of that subframe and interference still stands.
  bool is_current(const Conditions& conditions) const;
  double failures(const lte::Pdcch& pdcch);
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
  lte::SubframeKind kind_ = lte::SubframeKind::downlink;
  Conditions control_conditions_{};
  float control_snr_db_ = 0;
  std::array<Rating, lte::kMaxCodewords + 1> ratings_{};  ///< By the rank asked for.
  std::array<SoftBlock, lte::kMaxCodewords * ue::kDlProcesses> soft_blocks_{};
  std::array<std::optional<lte::Tti>, kEmissions> emitted_{};
  std::array<Slot, kEmissions> slots_{};
};

}  // namespace ebb::sim::model
