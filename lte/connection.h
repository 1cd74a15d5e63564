#pragma once

// One UE's view of the eNB: its carriers with their reference configurations, and the extensions that apply to
// it. FDD, legacy TDD, eIMTA and carrier aggregation differ only in these values.

#include <span>

#include "lte/dci.h"
#include "lte/ue_config.h"

namespace ebb::lte {

struct ServingCell {
  const Cell* cell = nullptr;
  int carrier = 0;         ///< Its index among the eNB's cells. Its place in the Connection is its CIF.
  int scheduled_by = 0;    ///< The place of the serving cell that carries its DCIs and PHICHs.
  Pattern dl_reference{};  ///< Times HARQ-ACK (TS 36.213 §10.2, Table 10.2-1).
  Pattern ul_reference{};  ///< Times grants and PHICHs (TS 36.213 §8.0, Table 8-0A).
  bool adaptive = false;   ///< The UE follows its changing pattern.
  bool has_uplink = true;
};

/// What one series of CSI reports describes.
struct CsiStream {
  int cell = 0;  ///< A place in the Connection.
  int set = 0;

  constexpr bool operator==(const CsiStream&) const = default;
};

struct Connection {
  UeProfile profile{};
  UeResources resources{};
  Extensions extensions{};  ///< The cell's where they apply to this UE, else the defaults.
  Bounded<ServingCell, kMaxCarriers> cells{};
  /// By serving cell, then set. With joint reports, both sets share the first's resource and occasions.
  Bounded<CsiStream, kMaxCsiStreams> streams{};

  const Cell& primary() const { return *cells[0].cell; }
  const CsiResource& csi_resource(int stream) const {
    return stream == 0 ? resources.csi : resources.more_csi[stream - 1];
  }
};

/// `cells` must outlive the result.
Connection connection_of(std::span<const Cell> cells, const UeConfig& config);
/// What holds until the UE has its setup.
Connection initial_connection(const Cell& primary);

/// 1 where a subframe belongs to the second CSI set, or the second power-control set, of a UE that has two;
/// else 0.
int csi_set(const Connection& connection, int cell, Tti tti);
int power_set(const Connection& connection, int cell, Tti tti);
/// The UE's profile with the transmission mode and modulation table of a CSI set. The soft buffer stays one
/// size.
UeProfile profile_in_set(const Connection& connection, int cell, int set);
/// The most transport blocks that a subframe of this cell may bring, in either set.
int max_codewords(const Connection& connection, int cell);

enum class SearchSpace { common, own, epdcch };
/// For a DCI about serving cell `cell`, whose own Cell gives the rest of the layout.
DciLayout dci_layout(const Connection& connection, int cell, SearchSpace space);

/// Whether a half-duplex UE may use a secondary cell's subframe, given the primary's direction (TS 36.211
/// §4.2).
bool may_receive(const Connection& connection, SubframeKind primary, SubframeKind secondary);
bool may_transmit(const Connection& connection, SubframeKind primary);

}  // namespace ebb::lte
