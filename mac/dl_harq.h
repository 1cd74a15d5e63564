#pragma once

#include <array>
#include <span>

#include "lte/block.h"
#include "lte/harq_timing.h"
#include "mac/stats.h"

namespace ebb::mac {

/// The control elements of a block whose fate the eNB has to know.
struct DlCommands {
  bool timing_advance = false;
  bool activation = false;
};

struct DlBlock {
  int bits = 0;  ///< 0 while there is none.
  bool ndi = false;
  int transmissions = 0;
  int heard = 0;  ///< Transmissions that the UE answered, and so may hold soft bits of.
  bool at_limit = false;
  DlCommands commands{};
  lte::Tti first_sent{};

  bool is_pending() const { return bits > 0; }
  /// An answer of NACK can also mean a missed DCI, so the self-decodable version comes round again early.
  int rv() const { return std::array{0, 2, 0, 3, 0, 1}[heard % 6]; }
};

struct DlProcess {
  std::array<DlBlock, lte::kMaxCodewords> blocks{};  ///< As the DCI orders them.
  bool awaiting = false;                             ///< Its HARQ-ACK is still to come.
  bool sps = false;
  int set = 0;  ///< The CSI set whose estimate it was last sent by.
  lte::Tti sent{};
  float snr_db = 0;  ///< What its hardest block was first sent at.

  bool is_pending() const { return blocks[0].is_pending() || blocks[1].is_pending(); }
};

/// One UE's asynchronous downlink HARQ processes (TS 36.321 §5.3.2).
class DlHarq {
 public:
  static constexpr int storage_bytes(int block_bytes) {
    return lte::kMaxDlProcesses * lte::kMaxCodewords * block_bytes;
  }

  DlHarq() = default;
  explicit DlHarq(std::span<uint8_t> storage) : storage_(storage) {}

  DlProcess& operator[](int id) { return processes_[id]; }
  const DlProcess& operator[](int id) const { return processes_[id]; }
  std::span<uint8_t> bytes(int id, int block);

  /// The first of processes `first` to `count` - 1 that holds nothing.
  std::optional<int> idle_process(int first, int count) const;
  /// The process that has waited longest to be sent again.
  std::optional<int> due_process() const;
  /// Counts the blocks of a process that is about to be given up before HARQ is through with it.
  void on_withdrawn(int id);
  bool is_idle() const { return busy_ == 0; }
  /// Whether any HARQ-ACK is still to come.
  bool is_awaiting() const { return busy_ != due_; }

  /// Takes a new block, whose bytes the caller then writes.
  void load(int id, int block, int bits, lte::Tti tti);
  /// Every pending block of the process goes out in `tti`.
  void on_sent(int id, lte::Tti tti);
  void on_failed(int id, int block, bool heard);
  void finish(int id, int block, bool confirmed);
  /// After on_failed() or finish() for each block that was sent.
  void on_answered(int id);

  HarqStats stats(lte::Tti now) const;
  void set_mcs(int mcs) { stats_.mcs = mcs; }

 private:
  std::span<uint8_t> storage_{};
  unsigned busy_ = 0;  // A bit for each process.
  unsigned due_ = 0;
  std::array<DlProcess, lte::kMaxDlProcesses> processes_{};
  HarqStats stats_{};
};

}  // namespace ebb::mac
