#pragma once

// Turns a UE, a HARQ process and some PRBs into the fields of a downlink DCI.

#include <optional>

#include "mac/dl_booking.h"

namespace ebb::mac {

class DlFormat {
 public:
  /// `cfi` may still be an estimate when only RBGs are looked for.
  DlFormat(const Context& context, Ue& ue, Link& link, const DlOpening& opening, int cfi, bool sps = false);

  lte::DciFormat dci_format() const;

  /// The fewest of `free` that carry the process's pending blocks again; 0 if none do. The size is always named
  /// by the MCS, so a UE that missed the first DCI can still decode.
  Rbgs rbgs_to_repeat(const DlProcess& process, Rbgs free) const;
  /// The fewest consecutive RBGs of `free`, from the top, that carry a whole block of `bytes` with a margin and
  /// an MCS of at most `highest_mcs`; and that MCS.
  std::optional<std::pair<Rbgs, int>> run_for(int bytes, int highest_mcs, Rbgs free) const;

  /// Loads new blocks as far as the queue and the rank go, and returns the DCI for them and the pending ones.
  lte::Dci fill(int process, Rbgs rbgs);
  lte::BlockFormat block(int mcs, int prbs) const;

 private:
  int elements(Rbgs rbgs) const;
  std::optional<int> mcs_of_size(int bits, int prbs) const;
  /// The SNR that the process needs on these RBGs; none if no MCS names its sizes there.
  std::optional<float> snr_to_repeat(const DlProcess& process, Rbgs rbgs) const;
  int load(int process, int block, int codeword, int layers, int bits, Rbgs rbgs);

  const Context& context_;
  const lte::Cell& cell_;
  Ue& ue_;
  Link& link_;
  const DlLink& dl_;
  lte::UeProfile profile_;  // That of the subframe's CSI set.
  lte::Modulation highest_modulation_;
  lte::Tti now_;
  bool dwpts_;
  int cfi_;
  bool sps_;
  bool qam256_;
};

}  // namespace ebb::mac
