#pragma once

#include <array>

#include "lte/uplink.h"
#include "mac/stats.h"

namespace ebb::mac {

/// How a block's first transmission was granted.
enum class GrantKind { dynamic, sps, response };

struct UlProcess {
  enum class State { idle, awaiting, failed };

  State state = State::idle;
  bool ndi = false;  ///< That of its last grant to the C-RNTI.
  GrantKind kind = GrantKind::dynamic;
  lte::Pusch last{};
  lte::Tti first_tti{};
  lte::Tti last_tti{};
  int transmissions = 0;
  int heard = 0;  ///< Transmissions that were detected. With none, the UE may never have had the grant.
  bool last_heard = false;
  bool moved = false;  ///< It has had an adaptive retransmission.
  int mcs = 0;
  /// The UE ages a block at each subframe of its process, sent or held, and flushes it after maxHARQ-Tx.
  int occasions_left = 0;
  bool at_limit = false;
  int64_t backlog_mark = 0;
  int decoded_bits = 0;  ///< The size of the last block that was decoded.
  /// A block has been given up since, whose grant the UE may have missed though something was heard.
  bool ndi_in_doubt = false;

  /// Whether a grant can refer to the block without naming its size. A UE that missed a response reads no
  /// grants.
  bool is_known() const { return heard > 0 || kind == GrantKind::response; }
};

/// One UE's synchronous uplink HARQ processes (TS 36.321 §5.4.2).
class UlHarq {
 public:
  UlProcess& operator[](int id) { return processes_[id]; }
  const UlProcess& operator[](int id) const { return processes_[id]; }

  /// Starts a new block, in place of any that the process still held.
  UlProcess& load(int id, GrantKind kind, int occasions, lte::Tti tti);
  void on_granted(int id, const lte::Pusch& pusch, lte::Tti tti);
  void on_failed(int id, bool heard);
  void finish(int id, bool confirmed);
  /// Drops every block.
  void flush();
  /// The same, but a block whose PUSCH is already granted may still be decoded from it.
  void stop_retransmissions();
  bool is_idle() const { return stats_.blocks == stats_.confirmed + stats_.dropped; }

  HarqStats stats(lte::Tti now) const;
  void set_mcs(int mcs) { stats_.mcs = mcs; }

 private:
  HarqStats stats_{};
  std::array<UlProcess, lte::kMaxUlProcesses> processes_{};
};

}  // namespace ebb::mac
