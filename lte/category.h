#pragma once

#include <optional>

#include "lte/ue_config.h"

namespace ebb::lte {

/// What a UE category can take (TS 36.306 Tables 4.1-1 and 4.1-2).
struct Category {
  int dl_bits_per_tti = 0;
  int dl_block_bits = 0;         ///< For a UE of no more than two layers.
  int dl_block_bits_qam256 = 0;  ///< The same with 256QAM; 0 where the category has none.
  int soft_bits = 0;             ///< N_soft
  int layers = 1;
  int ul_block_bits = 0;
  bool ul_qam64 = false;  ///< Whether the category demands it.
  int ul_bits_per_tti = 0;
};

/// Categories 1 to 12; none for any other.
std::optional<Category> ue_category(int category);

/// The largest downlink block of this UE when it gets `codewords` of them in a subframe, on each of its
/// carriers.
int max_dl_block_bits(const UeProfile& ue, int codewords);
int max_ul_block_bits(const UeProfile& ue);

/// N_IR (TS 36.212 §5.1.4.1.2). `dl_processes` is M_DL_HARQ.
int soft_buffer_bits(const UeProfile& ue, int dl_processes);

}  // namespace ebb::lte
