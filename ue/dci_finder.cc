#include "ue/dci_finder.h"

#include <algorithm>

#include "lte/epdcch.h"

namespace ebb::ue {
namespace {

// Whether these CCEs can be a candidate of the common search space (TS 36.213 Table 9.1.1-1).
constexpr bool is_common(lte::CceRange cces) {
  return !cces.set && cces.level >= 4 && cces.first + cces.level <= 16;
}

class Finder {
 public:
  Finder(const lte::Connection& connection, int cell, lte::Rnti rnti, lte::Rnti c_rnti, Receiver& receiver)
      : connection_(connection), place_(cell), cell_(*connection.cells[cell].cell), receiver_(receiver) {
    const bool epdcch = monitors_epdcch(connection, receiver);
    layout_ = lte::dci_layout(connection, cell, epdcch ? lte::SearchSpace::epdcch : lte::SearchSpace::own);
    own_ = {.rnti = rnti,
            .dedicated = true,
            .c_rnti = c_rnti,
            .cif = layout_.carrier_field ? cell : 0,
            .epdcch = epdcch,
            .special = receiver.is_special(),
            .scheduled_prbs = cell_.prbs};
  }

  ReceivedDcis find() {
    DciSearch compact = own_search(lte::DciFormat::f1a);
    if (place_ == 0) {
      // One search for both spaces lets the PHY say which of two overlapping candidates holds a DCI.
      const int common_bits = lte::dci_size(cell_, lte::DciFormat::f1a);
      compact.common = compact.bits == common_bits;
      if (!compact.common) look({.rnti = own_.rnti, .bits = common_bits, .common = true});
    }
    look(compact);
    const auto assigns = [](const ReceivedDci& received) { return received.dci.format != lte::DciFormat::f0; };
    if (std::none_of(dcis_.begin(), dcis_.end(), assigns)) {
      const int set = lte::csi_set(connection_, place_, receiver_.tti());
      look(
          own_search(lte::dci_format_of_mode(lte::profile_in_set(connection_, place_, set).transmission_mode)));
    }
    return dcis_;
  }

 private:
  DciSearch own_search(lte::DciFormat format) const {
    DciSearch search = own_;
    search.format = format;
    search.bits = lte::dci_size(cell_, format, layout_);
    return search;
  }

  void look(const DciSearch& search) {
    for (const FoundDci& found : receiver_.find(search)) {
      // Where both spaces have the candidate and the size, the common one's layout holds.
      const bool own_space = !(search.common && is_common(found.cces));
      const auto dci = lte::unpack_dci(cell_, search.rnti, search.format, found.payload,
                                       own_space ? layout_ : lte::DciLayout{});
      if (!dci || dci->carrier != search.cif || dcis_.full() || receiver_.loses_dci()) continue;
      ReceivedDci& received = dcis_.push_back({*dci, found.cces, own_space});
      if (!found.cces.set || connection_.cells[place_].scheduled_by != 0) continue;
      const lte::Epdcch epdcch(receiver_.cell(), receiver_.tti(), search.special, receiver_.cfi());
      received.cces = lte::counted_candidate(connection_, epdcch, search.on_epdcch(), found.cces, dci->aro);
    }
  }

  const lte::Connection& connection_;
  int place_;
  const lte::Cell& cell_;
  Receiver& receiver_;
  lte::DciLayout layout_{};
  DciSearch own_{};
  ReceivedDcis dcis_{};
};

}  // namespace

bool monitors_epdcch(const lte::Connection& connection, const Receiver& receiver) {
  return connection.profile.epdcch &&
         lte::is_epdcch_subframe(receiver.cell(), receiver.tti(), receiver.is_special());
}

ReceivedDcis find_dcis(const lte::Connection& connection, int cell, lte::Rnti rnti, lte::Rnti c_rnti,
                       Receiver& receiver) {
  if (!receiver.has_downlink()) return {};
  return Finder(connection, cell, rnti, c_rnti, receiver).find();
}

}  // namespace ebb::ue
