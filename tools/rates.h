#pragma once

// The studies of `ebb rates`: error rates of one PHY channel, measured on samples from fixed seeds.

#include <string>
#include <vector>

namespace ebb::tools {

struct RateTable {
  struct Row {
    std::vector<std::string> labels{};
    std::vector<double> rates{};  ///< From 0 to 1.
  };

  std::vector<std::string> columns{};  ///< Those of the labels, then those of the rates.
  std::vector<Row> rows{};
};

RateTable epdcch_rates(int trials);
RateTable overlay_rates(int trials);
/// Messages lost on PUCCH format 3, on one PRB and on two.
RateTable format3_rates(int trials);

}  // namespace ebb::tools
