#pragma once

// What `ebb explain` says, as data. Every figure comes from the functions of lte/ that the cell itself runs.
// Subframes are numbers within a frame, and carriers are items of `cells`.

#include <optional>
#include <string>
#include <vector>

#include "lte/pucch_layout.h"
#include "lte/uplink_grant.h"
#include "tools/explain/numbers.h"
#include "tools/json.h"

namespace ebb::tools::explain {

inline constexpr const char* kPucchClause = "TS 36.211 §5.4.3";

struct Frame {
  const lte::Cell* cell = nullptr;
  std::vector<lte::Pattern> patterns{};  ///< From the most uplink to the least.
  // The subframes that have each.
  Numbers flexible{};
  Numbers eimta_dci{};
  Numbers prach{};
  Numbers srs{};
  Numbers epdcch{};
  // By subframe.
  std::vector<int> phich_groups{};
  std::vector<int> most_cces{};
  std::string clause{};
};

/// What the PUCCH resources are for. Those from `cces` on follow from a DCI's place.
enum class Use {
  csi,
  format3,
  joint_csi,
  requests,
  sps,
  pattern_acks,
  flexible_acks,
  secondary_acks,
  cces,
  flexible_cces,
  first_epdcch_set,
  second_epdcch_set,
};

/// Where a DCI that is the first of its window has its HARQ-ACK.
struct Lead {
  Use use = Use::cces;
  Numbers resources{};  ///< n_PUCCH^(1); none where its TPC field picks one of the UE's own.
};

struct Acknowledged {
  int carrier = 0;
  int subframe = 0;
  int k = 0;
  int counted_with = 0;  ///< The carrier whose DAI counts it; another only with virtual windows.
  bool flexible = false;
  bool has_pdsch = true;
  std::vector<Lead> leads{};  ///< From the PDCCH, and then from each EPDCCH set.
};

struct AckSubframe {
  int subframe = 0;
  std::vector<Acknowledged> window{};  ///< By carrier, then in order of time.
  // For a window in which every subframe brought all the blocks that it can.
  std::string format{};  ///< Empty if none of them has a PDSCH.
  int channels = 1;      ///< More with channel selection.
  int pucch_bits = 0;
  int pusch_bits = 0;
  bool wide = false;
};

struct Grant {
  int subframe = 0;
  int k = 0;
  std::optional<int> ul_index{};  ///< The bit that names this PUSCH.
};

struct Pusch {
  int subframe = 0;
  std::vector<Grant> grants{};
  lte::PhichPlace::Kind phich = lte::PhichPlace::Kind::phich;
  int phich_k = 0;
  int i_phich = 0;
  int round_trip_ms = 0;
  bool flexible = false;
  int power_set = 0;
  bool carries_uci = true;
  bool request_is_tpc = false;
};

/// The two bits of format 0 that are a UL index or a DAI.
struct Field {
  enum class Meaning { absent, ul_index, ul_dai, zero, tpc };

  int subframe = 0;                 ///< Of the DCI.
  std::optional<bool> odd_shift{};  ///< Where the meaning depends on the cyclic shift field.
  Meaning meaning = Meaning::absent;
  /// The PUSCHs that each value grants.
  std::vector<std::vector<int>> grants{};
  std::vector<int> counted{};  ///< The downlink subframes that a DAI covers, in order of time.
};

struct Serving {
  lte::ServingCell cell{};
  int scheduled_by = 0;
  std::vector<Pusch> puschs{};
  std::vector<Field> fields{};
  std::string pusch_clause{};
  std::string field_clause{};
};

/// UEs that are alike in all that is explained.
struct Kind {
  std::string name{};
  Numbers ues{};  ///< The software UEs of this kind.
  lte::UeProfile profile{};
  std::vector<AckSubframe> acks{};
  std::string ack_clause{};
  std::vector<Serving> carriers{};
};

struct Region {
  Use use = Use::cces;
  const char* purpose = "";
  int format = 1;
  Numbers subframes{};
  std::optional<int> period_ms{};  ///< Of one UE's turn.
  Numbers resources{};
  Numbers pairs{};  ///< m
  Numbers prbs{};
  std::string clause{};
};

struct Explanation {
  std::vector<Frame> frames{};
  /// The keys under `extensions` that are not the standard's way, with their values.
  std::vector<std::pair<std::string, std::string>> extensions{};
  std::vector<Kind> kinds{};
  std::vector<Region> pucch{};
  Numbers prach_prbs{};
};

// The results refer to the cells.
Frame frame_of(const lte::Cell& cell, bool primary);
std::vector<AckSubframe> acks_of(const lte::Connection& connection);
std::string ack_clause(const lte::Connection& connection);
Serving serving_of(const lte::Connection& connection, int place);
std::vector<Region> pucch_map(const lte::Cell& primary, const lte::Population& population,
                              const std::vector<Kind>& kinds);
Numbers prach_prbs_of(const lte::Cell& primary);
/// The name of a use in JSON.
const char* key_of(Use use);

std::string as_text(const Explanation& explanation);
Json as_json(const Explanation& explanation);

}  // namespace ebb::tools::explain
