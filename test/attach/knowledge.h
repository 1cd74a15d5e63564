#pragma once

#include <vector>

#include "upper/rrc/messages.h"
#include "upper/rrc/system_information.h"

namespace ebb::test {

/// What a phone knows of the network and of its own configuration. All of it comes from RRC messages, but for
/// the MIB and the frequencies that its receivers are tuned to.
class Knowledge {
 public:
  /// Only those two are taken from `cells`.
  Knowledge(std::span<const lte::Cell> cells, const rrc::Capabilities& capabilities);

  bool take_system_information(std::span<const uint8_t> message);
  bool has_system_information() const { return acquired_.has_sib1 && acquired_.has_sib2; }
  void take_setup(const rrc::RadioConfig& radio);
  void take_reconfiguration(const rrc::Reconfiguration& message);

  const rrc::Broadcast& broadcast() const { return acquired_.broadcast; }
  const lte::UeConfig& config() const { return config_; }
  /// By receiver. Those of the configuration's carriers are filled in.
  const std::vector<lte::Cell>& cells() const { return cells_; }
  /// Where the eIMTA DCI is to be found, and each carrier's place in it.
  const std::optional<rrc::EimtaCommand>& eimta_command() const { return eimta_command_; }
  int eimta_indicator(int carrier) const { return indicators_.at(carrier); }

 private:
  void take_radio(const rrc::RadioConfig& radio);
  void take_serving(int carrier, const rrc::ServingConfig& serving, int p0_pusch_dbm);
  void take_secondary(const rrc::SecondaryConfig& secondary);

  const rrc::Capabilities& capabilities_;
  rrc::Acquired acquired_;
  std::vector<lte::Cell> cells_;
  std::vector<int> indicators_;
  lte::UeConfig config_;
  std::optional<rrc::EimtaCommand> eimta_command_;
};

}  // namespace ebb::test
