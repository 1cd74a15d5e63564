#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sim/account.h"
#include "sim/watcher.h"

namespace ebb::sim {

/// Follows every transport block of a UE, from its sender to its receiver. It keeps only
/// the last few of each HARQ process.
class Ledger final : public Watcher {
 public:
  struct Accounts {
    Account dl{};
    Account ul{};
  };
  struct Balance {
    Accounts cell{};  ///< With Msg3 and Msg4, which belong to no UE yet.
    std::vector<Accounts> ues{};
    /// Where the MAC's own statistics tell another story.
    std::vector<std::string> discrepancies{};
  };

  Ledger(int ues, int max_dl_transmissions);

  void planned(std::span<const mac::Plan> plans) override;
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override;
  void radiated(lte::Tti tti, std::span<const Sent> sent) override;
  void delivered(const Delivered& block) override;
  void connected(int ue, lte::Rnti rnti, const lte::UeConfig& config) override;
  void released(lte::Rnti rnti) override;

  /// The MAC's statistics also tell which blocks it is still working on.
  Balance balance(const mac::CellStats& mac) const;

 private:
  using Side = Account Accounts::*;

  struct Block {
    int owner = 0;  ///< Its entry in `accounts_`.
    Digest digest = 0;
    int bits = 0;
    lte::Tti first{};
    lte::Tti last{};
    int transmissions = 1;
    std::optional<int> receiver{};  ///< Set once it is delivered.
    bool orphan = false;            ///< Its connection is over, or never began.
  };
  /// The latest last. Two codewords go their own ways, so one may be sent again while the other is replaced.
  using Process = lte::Bounded<Block, 4>;
  struct Connection {
    std::optional<int> ue{};
    lte::Tti active{};
    std::optional<lte::Tti> released{};
    /// By carrier and number.
    std::map<std::pair<int, int>, Process> dl{};
    std::map<std::pair<int, int>, Process> ul{};
  };

  int owner_of(const Connection& connection) const;
  Block& open(Connection& connection, Process& process, Side side, lte::Tti tti);
  void send_downlink(int carrier, const lte::DownlinkRequest& request, const lte::PdschTransmission& sent,
                     int codeword);
  void receive_uplink(int carrier, lte::Tti tti, const lte::PuschReception& reception,
                      const lte::PuschResult& result, std::span<const uint8_t> bytes);
  /// Enters a block that will not be sent again.
  void close(const Block& block, Side side, std::vector<Accounts>& accounts) const;
  void settle(const Process& process, Side side, const mac::HarqStats& mac,
              std::vector<Accounts>& accounts) const;

  const int max_dl_transmissions_;
  lte::Tti now_{};                  ///< The latest subframe planned.
  std::vector<Accounts> accounts_;  ///< By UE, and last for blocks of none.
  std::map<lte::Rnti, Connection> connections_;
  std::span<const Sent> on_air_;
  int64_t exhausted_ = 0;  ///< How many downlink blocks have had their last transmission.
};

}  // namespace ebb::sim
