#include <array>
#include <string>

#include "sim/conformance/trials.h"
#include "tools/rates.h"

namespace ebb::tools {

// On the conformance bench: EVA at 70 Hz, 10 MHz, two receive antennas.
RateTable format3_rates(int trials) {
  using lte::WideFormat3;
  using namespace sim::conformance;
  constexpr std::array<float, 6> kSnrsDb = {-6, -4, -2, 0, 2, 4};

  RateTable table{.columns = {"Code", "Bits"}};
  for (const float snr_db : kSnrsDb) table.columns.push_back(std::to_string(static_cast<int>(snr_db)) + " dB");
  const auto add = [&](const char* name, WideFormat3 wide, int bits) {
    const Requirement test{.signal = Signal::pucch_3,
                           .fault = Fault::lost_message,
                           .cell_prbs = 50,
                           .channel = {.model = radio::ChannelModel::eva, .doppler_hz = 70},
                           .ack_bits = bits,
                           .wide = wide};
    RateTable::Row& row = table.rows.emplace_back(RateTable::Row{.labels = {name, std::to_string(bits)}});
    for (const Tally& tally : run_trials(test, kSnrsDb, trials, 1)) row.rates.push_back(tally.share());
  };
  for (const int bits : {11, 22}) add("one PRB", WideFormat3::off, bits);
  for (const int bits : {23, 32, 44}) {
    add("alternating", WideFormat3::alternating, bits);
    add("interleaved", WideFormat3::interleaved, bits);
    add("single_code", WideFormat3::single_code, bits);
  }
  return table;
}

}  // namespace ebb::tools
