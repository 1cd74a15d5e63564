#include <array>
#include <cstdint>

#include "lte/prach.h"

namespace ebb::lte {
namespace {

constexpr int kLongLength = 839;
constexpr int kShortLength = 139;

// TS 36.211 Table 5.7.2-4 at the even logical indices. Each is followed by its conjugate, N_ZC - u.
// clang-format off
constexpr std::array<int16_t, kLongLength / 2> kEvenRoots = {
    129, 140, 120, 210, 168, 84, 105, 93, 70, 60, 2, 1, 56, 112, 148, 80, 42, 40, 35, 73, 146, 31, 28, 30, 27,
    29, 24, 48, 68, 74, 178, 136, 86, 78, 43, 39, 20, 21, 95, 202, 190, 181, 137, 125, 151, 217, 128, 142, 122,
    203, 118, 110, 89, 103, 61, 55, 15, 14, 12, 23, 34, 37, 46, 207, 179, 145, 130, 223, 228, 227, 132, 133,
    143, 135, 161, 201, 173, 106, 83, 91, 66, 53, 10, 9, 7, 8, 16, 47, 64, 57, 104, 101, 108, 208, 184, 197,
    191, 121, 141, 149, 216, 218, 152, 144, 134, 138, 199, 162, 176, 119, 158, 164, 174, 171, 170, 87, 169, 88,
    107, 81, 82, 100, 98, 71, 59, 65, 50, 49, 26, 17, 13, 6, 5, 33, 51, 75, 99, 96, 97, 166, 172, 175, 187,
    163, 185, 200, 114, 189, 115, 194, 195, 192, 182, 157, 156, 211, 154, 123, 139, 212, 153, 213, 215, 150,
    225, 224, 221, 220, 127, 147, 124, 193, 205, 206, 116, 160, 186, 167, 79, 85, 77, 92, 58, 62, 69, 54, 36,
    32, 25, 18, 11, 4, 3, 19, 22, 41, 38, 44, 52, 45, 63, 67, 72, 76, 94, 102, 90, 109, 165, 111, 209, 204,
    117, 188, 159, 198, 113, 183, 180, 177, 196, 155, 214, 126, 131, 219, 222, 226, 230, 232, 262, 252, 418,
    416, 413, 411, 376, 395, 283, 285, 379, 390, 363, 384, 388, 386, 361, 387, 360, 310, 354, 328, 315, 337,
    349, 335, 324, 323, 320, 334, 359, 295, 385, 292, 291, 381, 399, 380, 397, 369, 377, 410, 407, 281, 414,
    247, 277, 271, 272, 264, 259, 237, 239, 244, 243, 275, 278, 250, 246, 417, 248, 394, 393, 370, 365, 300,
    299, 364, 362, 298, 312, 313, 314, 353, 352, 343, 327, 350, 326, 319, 332, 333, 348, 347, 322, 330, 338,
    341, 340, 342, 301, 366, 401, 371, 408, 375, 249, 269, 238, 234, 257, 273, 255, 254, 245, 251, 412, 372,
    282, 403, 396, 392, 391, 382, 389, 294, 297, 311, 344, 345, 318, 331, 325, 321, 346, 339, 351, 306, 289,
    400, 378, 374, 415, 270, 241, 231, 260, 268, 276, 409, 398, 290, 304, 308, 358, 316, 293, 288, 284, 368,
    253, 256, 263, 242, 274, 402, 383, 357, 329, 317, 307, 286, 287, 266, 261, 236, 303, 356, 355, 405, 404,
    406, 235, 267, 302, 309, 265, 233, 367, 296, 336, 305, 373, 280, 279, 419, 240, 258, 229};
// clang-format on

}  // namespace

std::optional<int> prach_shift_step(const Cell& cell) {
  static constexpr std::array kLong = {0, 13, 15, 18, 22, 26, 32, 38, 46, 59, 76, 93, 119, 167, 279, 419};
  static constexpr std::array kShort = {2, 4, 6, 8, 10, 12, 15};
  const auto steps =
      preamble_format(cell).number == 4 ? std::span<const int>(kShort) : std::span<const int>(kLong);
  const int zone = cell.prach.zero_correlation_zone;
  if (zone < 0 || zone >= std::ssize(steps)) return std::nullopt;
  return steps[zone];
}

int prach_root(int format, int logical_index) {
  const int length = format == 4 ? kShortLength : kLongLength;
  const int index = logical_index % (length - 1);
  const int root = format == 4 ? index / 2 + 1 : kEvenRoots[index / 2];
  return index % 2 == 0 ? root : length - root;
}

PreambleSequence preamble_sequence(const Cell& cell, int preamble) {
  const PreambleFormat format = preamble_format(cell);
  const int step = prach_shift_step(cell).value_or(0);
  const int per_root = step == 0 ? 1 : format.length / step;
  return {prach_root(format.number, cell.prach.root_sequence + preamble / per_root),
          preamble % per_root * step};
}

}  // namespace ebb::lte
