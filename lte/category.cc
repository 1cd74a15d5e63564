#include "lte/category.h"

#include <algorithm>
#include <array>

namespace ebb::lte {
namespace {

// clang-format off
constexpr std::array<Category, 12> kCategories = {{
    {  10296,  10296,      0,   250368, 1,   5160, false,    5160},
    {  51024,  51024,      0,  1237248, 2,  25456, false,   25456},
    { 102048,  75376,      0,  1237248, 2,  51024, false,   51024},
    { 150752,  75376,      0,  1827072, 2,  51024, false,   51024},
    { 299552, 149776,      0,  3667200, 4,  75376, true,    75376},
    { 301504,  75376,      0,  3654144, 2,  51024, false,   51024},
    { 301504,  75376,      0,  3654144, 2,  51024, false,  102048},
    {2998560, 299856,      0, 35982720, 8, 149776, true,  1497760},
    { 452256,  75376,      0,  5481216, 2,  51024, false,   51024},
    { 452256,  75376,      0,  5481216, 2,  51024, false,  102048},
    { 603008,  75376,  97896,  7308288, 2,  51024, false,   51024},
    { 603008,  75376,  97896,  7308288, 2,  51024, false,  102048}}};
// clang-format on

const Category& category_of(const UeProfile& ue) { return kCategories[ue.category - 1]; }

bool uses_qam256_limits(const UeProfile& ue) {
  return ue.dl_qam256 && category_of(ue).dl_block_bits_qam256 > 0;
}

/// N_soft / K_C. In transmission modes 1 to 4, and without 256QAM, a later UE is rate-matched for the Release 8
/// category that it also declares (TS 36.306 §4.1).
int soft_bits_of_carrier(const UeProfile& ue) {
  if (uses_qam256_limits(ue)) return category_of(ue).soft_bits / 3;
  const int release8 = ue.category <= 5 ? ue.category : ue.category == 8 ? 5 : 4;
  return kCategories[release8 - 1].soft_bits;
}

}  // namespace

std::optional<Category> ue_category(int category) {
  if (category < 1 || category > std::ssize(kCategories)) return std::nullopt;
  return kCategories[category - 1];
}

int max_dl_block_bits(const UeProfile& ue, int codewords) {
  const Category& category = category_of(ue);
  return std::min(uses_qam256_limits(ue) ? category.dl_block_bits_qam256 : category.dl_block_bits,
                  category.dl_bits_per_tti / (codewords * ue.carriers.size()));
}

int max_ul_block_bits(const UeProfile& ue) {
  const Category& category = category_of(ue);
  return std::min(category.ul_block_bits,
                  category.ul_bits_per_tti / (ue.ul_aggregation ? ue.carriers.size() : 1));
}

int soft_buffer_bits(const UeProfile& ue, int dl_processes) {
  const int blocks = ue.transmission_mode >= 3 ? 2 : 1;  // K_MIMO
  return soft_bits_of_carrier(ue) / (blocks * std::min(dl_processes, 8));
}

}  // namespace ebb::lte
