#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <set>
#include <string>
#include <type_traits>
#include <vector>

#include "sim/simulation.h"

namespace ebb::test {

/// All that passed between the eNB and its UEs.
struct Log final : sim::Watcher {
  struct Dci : lte::Pdcch {
    lte::Tti tti{};
  };
  struct Phich : lte::Phich {
    lte::Tti tti{};
  };
  struct Pdsch : lte::Pdsch {
    int carrier = 0;
    lte::Tti tti{};
    std::optional<lte::PdschTransmission::Note> note{};
  };
  struct Pusch : lte::PuschReception {
    int carrier = 0;
    lte::Tti tti{};
    lte::PuschResult result{};
  };
  struct Frame {
    lte::Tti tti{};
    int config = 0;
    int cfi = 0;  ///< Of subframe 0.
  };

  void planned(std::span<const mac::Plan> plans) override;
  void received(int carrier, const lte::UplinkRequest& request,
                const lte::UplinkIndication& indication) override;
  void radiated(lte::Tti tti, std::span<const sim::Sent> sent) override;

  /// The DCIs and transmissions of one UE.
  Log of(lte::Rnti rnti) const;

  std::vector<Frame> frames;  ///< Of the primary carrier.
  std::vector<Phich> phichs;
  std::vector<Dci> dcis;
  std::vector<Pdsch> broadcasts;
  std::vector<Pdsch> pdschs;  ///< To single UEs.
  std::vector<Pusch> puschs;
  std::vector<lte::SrsResult> soundings;
  std::vector<lte::PreambleResult> preambles;
  std::vector<sim::Sent> transmissions;
  std::vector<lte::UeTransmission::Control> pucchs;
};

/// A simulation of a cell file.
class Lab {
 public:
  /// Each of `changes` is as --set takes it.
  explicit Lab(const std::string& yaml, const std::vector<std::string>& changes = {},
               sim::Simulation::Options options = {});

  /// Goes on, and expects that the auditor and the ledger have found nothing wrong. The rates, the error rates
  /// and the log are those of this stretch alone.
  sim::Summary run(int subframes);
  /// The same, after time for the UEs to connect and for the link to be measured.
  sim::Summary measure(int subframes, int warm_up = 150);

  const sim::Scenario scenario;
  Log log;
  sim::Simulation simulation;
};

/// The text of config/cells/NAME.yaml.
std::string example(const std::string& name);
/// Why a cell file is refused; empty if it is not.
std::string refusal(const std::string& yaml, const std::vector<std::string>& changes);
/// As they would be typed, to run a failing case again.
std::string as_options(const std::vector<std::string>& changes);

/// "key=value"
inline std::string set(const std::string& key, int value) { return key + '=' + std::to_string(value); }

/// Each UE has stayed connected and has its traffic, and only a loss has set the two ends at odds.
void expect_served(const sim::Summary& summary);
/// On a channel that loses nothing, nothing collides and no block is lost either.
void expect_clean(const sim::Summary& summary);

template <class T, class Predicate>
int count(const std::vector<T>& items, Predicate predicate) {
  return static_cast<int>(std::count_if(items.begin(), items.end(), predicate));
}

/// The values that `key` takes.
template <class T, class Key>
auto values(const std::vector<T>& items, Key key) {
  std::set<std::invoke_result_t<Key, const T&>> found;
  for (const T& item : items) found.insert(key(item));
  return found;
}

template <class T>
std::set<int> subframes(const std::vector<T>& items) {
  return values(items, [](const T& item) { return item.tti.subframe(); });
}

/// SIB1's configuration and the downlink reference (TS 36.213 Table 10.1.3.1-1A).
inline constexpr std::array<std::pair<int, int>, 13> kEimtaPairs = {
    {{0, 2}, {1, 2}, {6, 2}, {0, 4}, {1, 4}, {3, 4}, {6, 4}, {0, 5}, {1, 5}, {2, 5}, {3, 5}, {4, 5}, {6, 5}}};

}  // namespace ebb::test
