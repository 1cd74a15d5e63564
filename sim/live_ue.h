#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include "radio/radio.h"
#include "sim/settings.h"
#include "ue/ue.h"

namespace ebb::sim {

/// One of a scenario's software UEs, on radios of its own.
class LiveUe {
 public:
  struct Status {
    int64_t subframes = 0;
    ue::State state = ue::State::off;
    int64_t dl_bits = 0;  ///< Delivered.
    int64_t ul_bits = 0;  ///< Sent for the first time.
  };

  /// One radio for each of the UE's carriers. It leaves them alone until start().
  LiveUe(const Scenario& scenario, int index, uint64_t seed, const std::vector<radio::Radio*>& radios,
         const ue::Layers& layers = {});

  /// Starts the radios. Throws radio::Error.
  void start();
  /// Lives through one millisecond. False once a radio has ended or is lost.
  bool step();

  /// Safe from any thread.
  Status status() const { return {subframes_, state_, dl_bits_, ul_bits_}; }
  const ue::Ue& ue() const { return ue_; }

 private:
  /// Makes the counter start at zero, so that the PHY can be built before the radio's clock runs.
  class FromZero final : public radio::Radio {
   public:
    FromZero(radio::Radio& radio, int subframe) : radio_(radio), subframe_(subframe) {}
    /// Returns the first whole millisecond.
    int64_t start() override { return (radio_.start() + subframe_ - 1) / subframe_; }
    void set_zero(int64_t millisecond) { zero_ = millisecond * subframe_; }
    radio::Reception receive(int64_t time, radio::Buffers channels) override;
    radio::Fault transmit(int64_t time, radio::ConstBuffers channels, radio::Burst burst) override;

   private:
    radio::Radio& radio_;
    int subframe_;
    int64_t zero_ = 0;
  };

  std::vector<ue::Phy*> make_phys(const Scenario& scenario, const ue::Settings& settings,
                                  const std::vector<radio::Radio*>& radios);

  std::deque<FromZero> radios_;
  std::vector<std::unique_ptr<ue::Phy>> phys_;
  ue::Ue ue_;
  std::atomic<int64_t> subframes_{0};
  std::atomic<ue::State> state_{ue::State::off};
  std::atomic<int64_t> dl_bits_{0};
  std::atomic<int64_t> ul_bits_{0};
};

}  // namespace ebb::sim
