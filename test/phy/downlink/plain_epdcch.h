#pragma once

// A second model of the EPDCCH, written straight from TS 36.211 §6.2.4A, §6.8A, §6.10.3A and §7.2 and from
// TS 36.213 §9.1.4. It is slow on purpose, and takes nothing from the product but the settings in lte::Cell.

#include <compare>
#include <complex>
#include <map>
#include <set>
#include <vector>

#include "lte/cell.h"

namespace ebb::test::plain {

struct Subframe {
  lte::Cell cell{};
  int number = 0;
  bool special = false;
  int cfi = 1;
};

struct Candidate {
  int set = 0;
  int first = 0;
  int level = 1;

  auto operator<=>(const Candidate&) const = default;
};

/// Symbols count through the subframe, so the order is that of the mapping.
struct Element {
  int l = 0;
  int k = 0;
  int port = 0;

  auto operator<=>(const Element&) const = default;
};
using Signal = std::map<Element, std::complex<double>>;

bool is_monitored(const Subframe& subframe);
int ecce_count(const Subframe& subframe, int set);
std::vector<Element> elements(const Subframe& subframe, const Candidate& candidate, int c_rnti);

/// The EPDCCH that carries these coded bits, two for each of elements(), with its DMRS.
Signal signal(const Subframe& subframe, const Candidate& candidate, int c_rnti, const std::vector<int>& bits);

/// `format2` is for DCI formats 2 and 2A, and `scheduled_prbs` is the bandwidth of the cell that `n_ci` names.
std::set<Candidate> search_space(const Subframe& subframe, int c_rnti, bool format2, int scheduled_prbs,
                                 int n_ci);

}  // namespace ebb::test::plain
