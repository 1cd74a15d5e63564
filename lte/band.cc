#include "lte/band.h"

namespace ebb::lte {
namespace {

constexpr Duplex kFdd = Duplex::fdd;
constexpr Duplex kTdd = Duplex::tdd;
constexpr int kRasterKhz = 100;

// TS 36.101 Table 5.7.3-1, less the unlicensed and sidelink bands and those too narrow for a carrier.
constexpr Band kBands[] = {
    {1, kFdd, 2110000, 0, 599, 1920000, 600},         {2, kFdd, 1930000, 600, 1199, 1850000, 600},
    {3, kFdd, 1805000, 1200, 1949, 1710000, 750},     {4, kFdd, 2110000, 1950, 2399, 1710000, 450},
    {5, kFdd, 869000, 2400, 2649, 824000, 250},       {6, kFdd, 875000, 2650, 2749, 830000, 100},
    {7, kFdd, 2620000, 2750, 3449, 2500000, 700},     {8, kFdd, 925000, 3450, 3799, 880000, 350},
    {9, kFdd, 1844900, 3800, 4149, 1749900, 350},     {10, kFdd, 2110000, 4150, 4749, 1710000, 600},
    {11, kFdd, 1475900, 4750, 4949, 1427900, 200},    {12, kFdd, 729000, 5010, 5179, 699000, 170},
    {13, kFdd, 746000, 5180, 5279, 777000, 100},      {14, kFdd, 758000, 5280, 5379, 788000, 100},
    {17, kFdd, 734000, 5730, 5849, 704000, 120},      {18, kFdd, 860000, 5850, 5999, 815000, 150},
    {19, kFdd, 875000, 6000, 6149, 830000, 150},      {20, kFdd, 791000, 6150, 6449, 832000, 300},
    {21, kFdd, 1495900, 6450, 6599, 1447900, 150},    {22, kFdd, 3510000, 6600, 7399, 3410000, 800},
    {23, kFdd, 2180000, 7500, 7699, 2000000, 200},    {24, kFdd, 1525000, 7700, 8039, 1626500, 340},
    {25, kFdd, 1930000, 8040, 8689, 1850000, 650},    {26, kFdd, 859000, 8690, 9039, 814000, 350},
    {27, kFdd, 852000, 9040, 9209, 807000, 170},      {28, kFdd, 758000, 9210, 9659, 703000, 450},
    {30, kFdd, 2350000, 9770, 9869, 2305000, 100},    {31, kFdd, 462500, 9870, 9919, 452500, 50},
    {33, kTdd, 1900000, 36000, 36199, 1900000, 200},  {34, kTdd, 2010000, 36200, 36349, 2010000, 150},
    {35, kTdd, 1850000, 36350, 36949, 1850000, 600},  {36, kTdd, 1930000, 36950, 37549, 1930000, 600},
    {37, kTdd, 1910000, 37550, 37749, 1910000, 200},  {38, kTdd, 2570000, 37750, 38249, 2570000, 500},
    {39, kTdd, 1880000, 38250, 38649, 1880000, 400},  {40, kTdd, 2300000, 38650, 39649, 2300000, 1000},
    {41, kTdd, 2496000, 39650, 41589, 2496000, 1940}, {42, kTdd, 3400000, 41590, 43589, 3400000, 2000},
    {43, kTdd, 3600000, 43590, 45589, 3600000, 2000}, {44, kTdd, 703000, 45590, 46589, 703000, 1000},
    {45, kTdd, 1447000, 46590, 46789, 1447000, 200},  {48, kTdd, 3550000, 55240, 56739, 3550000, 1500},
    {50, kTdd, 1432000, 58240, 59089, 1432000, 850},  {51, kTdd, 1427000, 59090, 59139, 1427000, 50},
    {52, kTdd, 3300000, 59140, 60139, 3300000, 1000}, {53, kTdd, 2483500, 60140, 60254, 2483500, 115},
    {54, kTdd, 1670000, 60255, 60304, 1670000, 50},   {65, kFdd, 2110000, 65536, 66435, 1920000, 900},
    {66, kFdd, 2110000, 66436, 67335, 1710000, 700},  {68, kFdd, 753000, 67536, 67835, 698000, 300},
    {70, kFdd, 1995000, 68336, 68585, 1695000, 150},  {71, kFdd, 617000, 68586, 68935, 663000, 350},
    {72, kFdd, 461000, 68936, 68985, 451000, 50},     {73, kFdd, 460000, 68986, 69035, 450000, 50},
    {74, kFdd, 1475000, 69036, 69465, 1427000, 430},  {85, kFdd, 728000, 70366, 70545, 698000, 180},
    {87, kFdd, 420000, 70546, 70595, 410000, 50},     {88, kFdd, 422000, 70596, 70645, 412000, 50}};

}  // namespace

std::span<const Band> bands() { return kBands; }

std::optional<Band> band_of(int earfcn) {
  for (const Band& band : kBands) {
    if (earfcn >= band.first_earfcn && earfcn <= band.last_earfcn) return band;
  }
  return std::nullopt;
}

std::optional<CarrierFrequencies> frequencies_of(int earfcn) {
  const std::optional<Band> band = band_of(earfcn);
  if (!band || earfcn - band->first_earfcn >= band->ul_channels) return std::nullopt;
  const int64_t above_khz = kRasterKhz * (earfcn - band->first_earfcn);
  return CarrierFrequencies{1000 * (band->dl_low_khz + above_khz), 1000 * (band->ul_low_khz + above_khz)};
}

bool fits_band(int earfcn, int prbs) {
  const std::optional<Band> band = band_of(earfcn);
  // Half the channel bandwidth, which is 200 kHz a PRB on all but the narrowest carrier.
  const int margin = prbs == 6 ? 7 : prbs;
  return band && earfcn - margin >= band->first_earfcn && earfcn + margin <= band->last_earfcn + 1;
}

}  // namespace ebb::lte
