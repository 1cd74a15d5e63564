#include "radio/radio.h"

namespace ebb::radio {

Counters Radio::counters() const {
  const auto of = [this](Fault fault) { return faults_[static_cast<int>(fault)].load(); };
  return {.late = of(Fault::late),
          .underflows = of(Fault::underflow),
          .overflows = of(Fault::overflow),
          .timeouts = of(Fault::timeout),
          .jumps = of(Fault::jump),
          .clipped_samples = clipped_.load()};
}

Fault Radio::count(Fault fault) {
  ++faults_[static_cast<int>(fault)];
  return fault;
}

void Radio::count_clipped(int samples) { clipped_ += samples; }

}  // namespace ebb::radio
