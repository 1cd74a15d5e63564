// A scheduling policy and a pattern chooser of one's own, beside ebb's on the same cell.

#include <ebb/ebb.h>

#include <cstdio>

/// Every UE gets the same throughput, however much spectrum a poor link needs for it.
class EqualThroughput final : public ebb::mac::Policy {
  float weight(float /*rate*/, const ebb::mac::Service& service) const override {
    return 1 / service.average_bits;
  }
};

/// The uplink gets all that it asks for, and the downlink the rest.
class UplinkFirst final : public ebb::mac::PatternChooser {
  int choose(const ebb::mac::Demand& demand, std::span<const ebb::mac::PatternOffer> offers) override {
    // The offers run from the most uplink to the least.
    int choice = static_cast<int>(offers.size()) - 1;
    while (choice > 0 && offers[choice].uplink < demand.uplink.subframes) --choice;
    return choice;
  }
};

constexpr char kCell[] = R"(
cells:
  - {bandwidth_mhz: 10, tdd: {config: 0}, eimta: {dl_reference: 5}}
ues:
  - {channel: {snr_db: 28}, traffic: {dl: full, ul: none}}    # near
  - {channel: {snr_db: 8}, traffic: {dl: full, ul: none}}     # far
  - {channel: {snr_db: 28}, traffic: {dl: none, ul: full}}
)";

static void print(const char* name, const ebb::Results& results) {
  std::printf("%-8s  near %5.2f  far %5.2f  uplink %5.2f Mb/s, %d violations\n", name, results.ues[0].dl.mbps,
              results.ues[1].dl.mbps, results.ul.mbps, static_cast<int>(results.violations));
}

int main() {
  const auto file = ebb::CellFile::parse(kCell);
  ebb::Options options{.seconds = 3, .phy = ebb::Phy::model};
  print("built in", ebb::simulate(file, options));

  const EqualThroughput policy;
  UplinkFirst chooser;
  options.policy = &policy;
  options.pattern_chooser = &chooser;
  print("custom", ebb::simulate(file, options));
}
