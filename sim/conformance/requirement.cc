#include "sim/conformance/requirement.h"

#include <array>

namespace ebb::sim::conformance {
namespace {

using lte::Modulation;
using radio::ChannelModel;

/// A figure at 10 MHz and at 20 MHz.
template <class T>
using ByBandwidth = std::array<T, 2>;

struct Propagation {
  const char* name = "";
  ChannelModel model = ChannelModel::awgn;
  float doppler_hz = 0;
  bool extended_prefix = false;
};
constexpr Propagation kNone;
constexpr Propagation kAwgn{"AWGN"};
constexpr Propagation kEpa5{"EPA5", ChannelModel::epa, 5};
constexpr Propagation kEva5{"EVA5", ChannelModel::eva, 5};
constexpr Propagation kEva70{"EVA70", ChannelModel::eva, 70};
constexpr Propagation kEtu70{"ETU70", ChannelModel::etu, 70};
constexpr Propagation kEtu300{"ETU300", ChannelModel::etu, 300};
constexpr Propagation kEtu70Extended{"ETU70 extended CP", ChannelModel::etu, 70, true};

// Tables A.3-1, A.4-1 and A.5-1.
using References = ByBandwidth<ReferenceChannel>;
constexpr References one_prb(const char* name, int bits, Modulation modulation) {
  return {{{name, 1, {bits, modulation}}, {name, 1, {bits, modulation}}}};
}
constexpr References kA3Narrow = one_prb("A3-1", 104, Modulation::qpsk);
constexpr References kA4Narrow = one_prb("A4-1", 408, Modulation::qam16);
constexpr References kA4Extended = one_prb("A4-2", 376, Modulation::qam16);
constexpr References kA5Narrow = one_prb("A5-1", 712, Modulation::qam64);
constexpr References kA3Full = {
    {{"A3-5", 50, {5160, Modulation::qpsk}}, {"A3-7", 100, {10296, Modulation::qpsk}}}};
constexpr References kA4Full = {
    {{"A4-6", 50, {21384, Modulation::qam16}}, {"A4-8", 100, {43816, Modulation::qam16}}}};
constexpr References kA5Full = {
    {{"A5-5", 50, {36696, Modulation::qam64}}, {"A5-7", 100, {75376, Modulation::qam64}}}};

constexpr int kThroughputTrials = 3000;
constexpr int kCostlyTrials = 4000;
constexpr int kControlTrials = 8000;
constexpr int kRareTrials = 10000;

/// Collects rows that differ from a common one in little.
class Table {
 public:
  /// The rows that follow start from `common`, and their names with `title`.
  void section(const std::string& title, const Requirement& common) {
    title_ = title;
    common_ = common;
  }

  void add(const Propagation& propagation, const ByBandwidth<std::optional<float>>& snrs_db = {},
           const References& references = {}) {
    for (const int wide : {0, 1}) {
      Requirement row = common_;
      row.snr_db = snrs_db[wide];
      row.cell_prbs = wide == 1 ? 100 : 50;
      row.cyclic_prefix = propagation.extended_prefix ? lte::CyclicPrefix::extended : lte::CyclicPrefix::normal;
      row.channel.model = propagation.model;
      row.channel.doppler_hz = propagation.doppler_hz;
      row.reference = references[wide];
      row.name = title_;
      for (const char* word : {row.reference.name, propagation.name, wide == 1 ? "20 MHz" : "10 MHz"}) {
        if (*word != '\0') row.name.append(" ").append(word);
      }
      rows.push_back(row);
    }
  }

  std::vector<Requirement> rows;

 private:
  std::string title_;
  Requirement common_;
};

// Tables 8.2.1.1-4 and -6.
void add_throughput(Table& table) {
  table.section("8.2.1 PUSCH 30%",
                {.fault = Fault::lost_throughput, .limit = 0.7, .trials = kThroughputTrials});
  table.add(kEpa5, {-4.2F, -4.2F}, kA3Full);
  table.add(kEva5, {-2.7F, -2.7F}, kA3Narrow);
  table.add(kEva5, {4.3F, 4.3F}, kA4Narrow);
  table.add(kEva70, {-4.1F, -4.1F}, kA3Full);
  table.add(kEva70, {4.5F, 4.2F}, kA4Full);
  table.add(kEtu70, {-2.5F, -2.4F}, kA3Narrow);
  table.add(kEtu300, {-2.2F, -2.1F}, kA3Narrow);
  table.add(kEtu70Extended, {4.8F, 4.7F}, kA4Extended);

  table.section("8.2.1 PUSCH 70%",
                {.fault = Fault::lost_throughput, .limit = 0.3, .trials = kThroughputTrials});
  table.add(kEpa5, {-0.4F, -0.4F}, kA3Full);
  table.add(kEpa5, {10.8F, 11.5F}, kA4Full);
  table.add(kEpa5, {18.3F, 19.7F}, kA5Full);
  table.add(kEva5, {1.9F, 1.8F}, kA3Narrow);
  table.add(kEva5, {11.4F, 11.5F}, kA4Narrow);
  table.add(kEva5, {18.8F, 18.7F}, kA5Narrow);
  table.add(kEva70, {0.1F, 0.2F}, kA3Full);
  table.add(kEva70, {12.6F, 13.0F}, kA4Full);
  table.add(kEtu70, {2.4F, 2.4F}, kA3Narrow);
  table.add(kEtu300, {2.9F, 2.9F}, kA3Narrow);
  table.add(kEtu70Extended, {13.6F, 13.6F}, kA4Extended);
}

// Table 8.2.4.1-1.
void add_ack_on_pusch(Table& table) {
  for (const Fault fault : {Fault::miss, Fault::false_alarm}) {
    const std::string title = fault == Fault::miss ? "8.2.4 PUSCH missed ACK" : "8.2.4 PUSCH false ACK";
    Requirement common{.signal = Signal::pusch_ack, .fault = fault, .trials = kCostlyTrials, .beta_index = 8};
    table.section(title, common);
    table.add(kEva5, {6.8F, 6.8F}, kA3Narrow);
    table.add(kEtu70, {6.6F, 6.5F}, kA3Narrow);
    common.beta_index = 5;
    table.section(title, common);
    table.add(kEva5, {12.4F, 11.9F}, kA4Full);
    table.add(kEtu70, {12.3F, 12.0F}, kA4Full);
  }
}

Requirement pucch(Signal signal, Fault fault = Fault::miss, int ack_bits = 0, double limit = 0.01) {
  const int trials = signal == Signal::pucch_1a_shared ? kCostlyTrials : kControlTrials;
  return {.signal = signal, .fault = fault, .limit = limit, .trials = trials, .ack_bits = ack_bits};
}

void add_pucch(Table& table) {
  constexpr ByBandwidth<std::optional<float>> kSharedSnrs = {-4.6F, -4.4F};  // Table 8.3.4.1-1
  table.section("8.3.1 PUCCH 1a DTX to ACK", pucch(Signal::pucch_1a, Fault::false_alarm));
  table.add(kNone);
  table.section("8.3.1 PUCCH 1a multi-user DTX to ACK", pucch(Signal::pucch_1a_shared, Fault::false_alarm));
  table.add(kEtu70, kSharedSnrs);
  table.section("8.3.1 PUCCH 1b selection DTX to ACK", pucch(Signal::pucch_selection, Fault::false_alarm));
  table.add(kNone);
  table.section("8.3.1 PUCCH 3 (4 bits) DTX to ACK", pucch(Signal::pucch_3, Fault::false_alarm, 4));
  table.add(kNone);
  table.section("8.3.1 PUCCH 3 (16 bits) DTX to ACK", pucch(Signal::pucch_3, Fault::false_alarm, 16));
  table.add(kNone);

  table.section("8.3.2 PUCCH 1a missed ACK", pucch(Signal::pucch_1a));
  table.add(kEpa5, {-5.4F, -5.1F});
  table.add(kEva5, {-5.0F, -5.1F});
  table.add(kEva70, {-5.1F, -5.1F});
  table.add(kEtu300, {-5.0F, -5.2F});
  table.add(kEtu70Extended, {-4.3F, -4.3F});
  table.section("8.3.3 PUCCH 2 wrong CQI", pucch(Signal::pucch_2, Fault::wrong_report));
  table.add(kEva5, {-4.0F, -4.2F});
  table.add(kEtu70, {-4.4F, -4.4F});
  table.section("8.3.4 PUCCH 1a multi-user missed ACK", pucch(Signal::pucch_1a_shared));
  table.add(kEtu70, kSharedSnrs);
  table.section("8.3.5 PUCCH 1b selection missed ACK", pucch(Signal::pucch_selection));
  table.add(kEpa5, {-4.5F, -4.6F});
  table.add(kEva70, {-4.3F, -4.5F});
  table.section("8.3.6 PUCCH 3 (4 bits) missed ACK", pucch(Signal::pucch_3, Fault::miss, 4));
  table.add(kEpa5, {-3.7F, -3.8F});
  table.add(kEva70, {-3.5F, -3.7F});
  table.section("8.3.6 PUCCH 3 (16 bits) missed ACK", pucch(Signal::pucch_3, Fault::miss, 16));
  table.add(kEpa5, {-1.3F, -1.2F});
  table.add(kEva70, {-0.8F, -0.9F});
  table.section("8.3.7 PUCCH 3 (16 bits) NACK to ACK", pucch(Signal::pucch_3, Fault::nack_to_ack, 16, 0.001));
  table.add(kEpa5, {1.4F, 1.5F});
  table.add(kEva70, {2.1F, 1.9F});
  table.section("8.3.8 PUCCH 2 missed CQI", pucch(Signal::pucch_2));
  table.add(kEva5, {-4.0F, -4.2F});
  table.add(kEtu70, {-4.1F, -4.1F});
  table.section("8.3.8 PUCCH 2 false CQI", pucch(Signal::pucch_2, Fault::false_alarm, 0, 0.1));
  table.add(kNone);
}

// Table 8.4.2.1-1.
void add_prach(Table& table) {
  constexpr std::array kAwgnSnrs = {-14.2F, -14.2F, -16.4F, -16.5F, -7.2F};
  constexpr std::array kFadingSnrs = {-8.0F, -7.8F, -10.0F, -10.1F, -0.1F};
  const auto title = [](const char* clause, int format, const char* fault) {
    return std::string(clause) + " PRACH format " + std::to_string(format) + " " + fault;
  };
  for (int format = 0; format < std::ssize(kAwgnSnrs); ++format) {
    table.section(title("8.4.1", format, "false alarm"), {.signal = Signal::prach,
                                                          .fault = Fault::false_alarm,
                                                          .limit = 0.001,
                                                          .trials = kRareTrials,
                                                          .preamble_format = format});
    table.add(kNone);
  }
  for (int format = 0; format < std::ssize(kAwgnSnrs); ++format) {
    Requirement common{.signal = Signal::prach, .trials = kCostlyTrials, .preamble_format = format};
    table.section(title("8.4.2", format, "missed"), common);
    table.add(kAwgn, {kAwgnSnrs[format], kAwgnSnrs[format]});
    common.channel.frequency_offset_hz = 270;
    table.section(title("8.4.2", format, "missed"), common);
    table.add(kEtu70, {kFadingSnrs[format], kFadingSnrs[format]});
  }
}

}  // namespace

std::vector<Requirement> requirements() {
  Table table;
  add_throughput(table);
  add_ack_on_pusch(table);
  add_pucch(table);
  add_prach(table);
  return table.rows;
}

}  // namespace ebb::sim::conformance
