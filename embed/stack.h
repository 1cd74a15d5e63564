#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "mac/upper.h"

namespace ebb::mac {
class Mac;
}

#pragma GCC visibility push(default)
namespace ebb {

/// A program's own layers above the eNB's MAC. mac::Upper describes each call. Those that are not overridden go
/// on to ebb's own layers, so a stack may take over one logical channel, or everything. A stack that leaves
/// connections to ebb calls the base's start_subframe(), connected() and released() from its own.
class Stack : public mac::Upper {
 public:
  void start_subframe(lte::Tti tti) override;
  std::optional<lte::UeProfile> identify(std::span<const uint8_t> request) override;
  int write_setup(lte::Rnti rnti, std::span<const uint8_t> request, const lte::UeConfig& config,
                  std::span<uint8_t> sdu) override;
  int write_reject(std::span<const uint8_t> request, std::span<uint8_t> sdu) override;
  void connected(lte::Rnti rnti) override;
  void accessed_again(lte::Rnti rnti) override;
  void released(lte::Rnti rnti, mac::ReleaseCause cause) override;
  int queued_bytes(lte::Rnti rnti, int lcid) override;
  int pull(lte::Rnti rnti, int lcid, std::span<uint8_t> sdu) override;
  void deliver(lte::Rnti rnti, int lcid, std::span<const uint8_t> sdu) override;
  std::span<const uint8_t> system_information(int index) override;
  int pull_paging(lte::Tti tti, std::span<uint8_t> message) override;

 protected:
  // What a stack may ask of the MAC, from within any of the calls above.

  /// Null if there is no such UE.
  const lte::UeConfig* ue_config(lte::Rnti rnti) const;
  /// Takes effect at the next subframe.
  void release(lte::Rnti rnti);
  /// For a UE that is set up before its capabilities are known. Until it is reconfigured, its uplink keeps to
  /// 16QAM. It is kept in time even when idle.
  void set_provisional(lte::Rnti rnti);
  /// Finds the resources for a connected UE's new profile. Returns what to tell the UE, or none if there is no
  /// room. Until end_reconfiguration(), the UE is sent only what reads the same in both configurations.
  std::optional<lte::UeConfig> begin_reconfiguration(lte::Rnti rnti, const lte::UeProfile& profile);
  /// The UE has confirmed it.
  void end_reconfiguration(lte::Rnti rnti);

 private:
  friend struct Internals;
  mac::Upper* own_ = nullptr;
  mac::Mac* mac_ = nullptr;
};

/// The far end of a Stack: what a software UE sends and receives on its logical channels, in place of its test
/// traffic. The calls are those of mac::Upper, for the uplink. Different UEs call from different threads.
class UeStack {
 public:
  virtual ~UeStack() = default;

  /// Comes once a subframe of a connection, with the uplink subframe that is being filled. A UE knows only the
  /// SFN, so its count may differ from the eNB's by a multiple of lte::kSubframesPerCycle.
  virtual void start_subframe(lte::Tti /*tti*/) {}
  /// The connection is over.
  virtual void released() {}
  virtual int queued_bytes(int lcid) = 0;
  virtual int pull(int lcid, std::span<uint8_t> sdu) = 0;
  virtual void deliver(int lcid, std::span<const uint8_t> sdu) = 0;
};

}  // namespace ebb
#pragma GCC visibility pop
