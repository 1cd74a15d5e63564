#include "radio/tape.h"

#include <algorithm>

#include "radio/realtime.h"

namespace ebb::radio {
namespace {

constexpr int kQueuedMs = 128;

}  // namespace

Tape::Tape(const std::string& name, const RecordingInfo& info, Backlog backlog)
    : writer_(name, info), backlog_(backlog), blocks_(kQueuedMs) {
  for (Block& block : blocks_)
    block.samples = Storage(info.channels, static_cast<int>(info.sample_rate / 1000));
  thread_ = std::thread([this] { drain(); });
}

Tape::~Tape() { join(); }

void Tape::write(int64_t position, ConstBuffers channels) {
  const int64_t end = position + length(channels[0]);
  for (end_ = std::max(end_, position); end_ < end;) {
    const auto full = [this] { return queued_ - written_ == blocks_.size(); };
    while (backlog_ == Backlog::wait && !failed_ && full()) sleep_ms(1);
    if (full()) {
      dropped_ += end - end_;
      end_ = end;
      return;
    }
    Block& block = blocks_[queued_ % blocks_.size()];
    block.position = end_;
    block.count = static_cast<int>(std::min<int64_t>(block.samples.capacity(), end - end_));
    copy(slice(channels, end_ - position, block.count), block.samples.spans(0, block.count));
    end_ += block.count;
    ++queued_;
  }
}

// It polls, so that the TTI path makes no system call to wake it.
void Tape::drain() {
  leave_real_time();
  try {
    int64_t position = 0;
    for (bool last = false; !last;) {
      last = closing_;
      for (; written_ != queued_; ++written_) {
        const Block& block = blocks_[written_ % blocks_.size()];
        writer_.write_silence(block.position - position);
        writer_.write(block.samples.view(0, block.count));
        position = block.position + block.count;
      }
      if (!last) sleep_ms(4);
    }
    writer_.close();
  } catch (const Error&) {
    error_ = std::current_exception();
    failed_ = true;
  }
}

void Tape::join() {
  closing_ = true;
  if (thread_.joinable()) thread_.join();
}

void Tape::close() {
  join();
  if (error_) std::rethrow_exception(error_);
}

}  // namespace ebb::radio
