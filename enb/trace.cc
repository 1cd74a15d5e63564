#include "enb/trace.h"

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <thread>

#include "enb/bounded_queue.h"
#include "enb/trace_event.h"
#include "radio/realtime.h"

namespace ebb::enb {

class Trace::Writer {
 public:
  Writer(const std::string& path, Timing timing)
      : path_(path), timing_(timing), file_(std::fopen(path.c_str(), "w")) {
    if (file_ == nullptr) throw std::invalid_argument(failure(errno));
    thread_ = std::thread([this] { drain(); });
  }
  ~Writer() { finish(); }

  void push(const TraceEvent& event) {
    while (!queue_.try_push(event)) {
      if (timing_ == Timing::real_time) {
        ++dropped_;
        return;
      }
      std::this_thread::sleep_for(kPause);
    }
  }

  void close() {
    finish();
    if (error_ != 0) throw std::runtime_error(failure(error_));
  }

  int64_t dropped() const { return dropped_; }

 private:
  /// A quarter of a second of a busy cell.
  static constexpr int kCapacity = 1 << 14;
  static constexpr std::chrono::milliseconds kPause{2};

  std::string failure(int error) const {
    return "cannot write the trace " + path_ + ": " + std::strerror(error);
  }

  void drain() {
    radio::leave_real_time();
    std::string line;
    for (bool last_round = false; !last_round;) {
      last_round = closing_;
      while (const std::optional<TraceEvent> event = queue_.try_pop()) {
        line.clear();
        append_line(*event, line);
        if (error_ == 0 && std::fputs(line.c_str(), file_) == EOF) error_ = errno;
      }
      if (!last_round) std::this_thread::sleep_for(kPause);
    }
    if (std::fclose(file_) == EOF && error_ == 0) error_ = errno;
  }

  void finish() {
    closing_ = true;
    if (thread_.joinable()) thread_.join();
  }

  const std::string path_;
  const Timing timing_;
  BoundedQueue<TraceEvent> queue_{kCapacity};
  std::atomic<int64_t> dropped_{0};
  std::atomic<bool> closing_{false};
  std::FILE* const file_;
  int error_ = 0;
  std::thread thread_;
};

Trace::Trace(const std::string& path, Timing timing) : writer_(std::make_unique<Writer>(path, timing)) {}

Trace::~Trace() = default;

void Trace::planned(std::span<const mac::Plan> plans) {
  int carrier = 0;
  for (const mac::Plan& plan : plans) {
    const lte::DownlinkRequest& request = plan.downlink;
    if (request.tti.subframe() == 0) writer_->push({request.tti, carrier, PatternEvent{request.pattern}});
    for (const lte::Phich& phich : request.phich) writer_->push({request.tti, phich.note.carrier, phich});
    for (const lte::PdschTransmission& sent : request.pdsch) {
      if (sent.note) writer_->push({request.tti, carrier, PdschEvent{*sent.note, sent.pdsch.prbs[0]}});
    }
    ++carrier;
  }
}

void Trace::received(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& indication) {
  for (int i = 0; i < request.pusch.size(); ++i) {
    const lte::Pusch& pusch = request.pusch[i].pusch;
    writer_->push(
        {request.tti, carrier,
         PuschEvent{.note = request.pusch[i].note,
                    .prbs = pusch.prbs,
                    .dmrs_field = pusch.dmrs_field,
                    .ack_bits = pusch.uci.ack_bits,
                    .crc = pusch.block.bits > 0 ? std::optional(indication.pusch[i].crc) : std::nullopt}});
  }
}

void Trace::sent(lte::Tti tti, const lte::UeTransmission::Control& pucch) { writer_->push({tti, 0, pucch}); }

void Trace::close() { writer_->close(); }

int64_t Trace::dropped() const { return writer_->dropped(); }

}  // namespace ebb::enb
