#pragma once

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <string>
#include <thread>

#include "enb/bounded_queue.h"
#include "enb/enb.h"
#include "radio/realtime.h"

namespace ebb::enb {

/// A file that is fed from the TTI path. Items leave through a bounded queue to a thread of its own, where a
/// Format turns them into bytes with add(item, bytes), and adds what it has kept back with finish(bytes).
template <class Format>
class Spool {
 public:
  /// `kind` names the file in messages. Throws std::invalid_argument if it cannot be made.
  Spool(const std::string& kind, const std::string& path, Timing timing)
      : name_(kind + " " + path), timing_(timing), file_(std::fopen(path.c_str(), "w")) {
    if (file_ == nullptr) throw std::invalid_argument(failure(errno));
    thread_ = std::thread([this] { drain(); });
  }
  ~Spool() { finish(); }

  /// When the queue is full, lockstep waits, and real time counts the item as dropped and returns false.
  bool push(const typename Format::Item& item) {
    while (!queue_.try_push(item)) {
      if (timing_ == Timing::real_time) {
        ++dropped_;
        return false;
      }
      std::this_thread::sleep_for(kPause);
    }
    return true;
  }

  /// Completes the file. Throws std::runtime_error if any of it could not be written.
  void close() {
    finish();
    if (error_ != 0) throw std::runtime_error(failure(error_));
  }

  int64_t dropped() const { return dropped_; }

 private:
  /// A quarter of a second of a busy cell.
  static constexpr int kCapacity = 1 << 14;
  static constexpr std::chrono::milliseconds kPause{2};

  std::string failure(int error) const { return "cannot write the " + name_ + ": " + std::strerror(error); }

  void write(std::string& bytes) {
    if (error_ == 0 && std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) error_ = errno;
    bytes.clear();
  }

  void drain() {
    radio::leave_real_time();
    Format format;
    std::string bytes;
    for (bool last_round = false; !last_round;) {
      last_round = closing_;
      while (const auto item = queue_.try_pop()) {
        format.add(*item, bytes);
        write(bytes);
      }
      // For whoever follows the file as it grows.
      if (error_ == 0 && std::fflush(file_) == EOF) error_ = errno;
      if (!last_round) std::this_thread::sleep_for(kPause);
    }
    format.finish(bytes);
    write(bytes);
    if (std::fclose(file_) == EOF && error_ == 0) error_ = errno;
  }

  void finish() {
    closing_ = true;
    if (thread_.joinable()) thread_.join();
  }

  const std::string name_;
  const Timing timing_;
  BoundedQueue<typename Format::Item> queue_{kCapacity};
  std::atomic<int64_t> dropped_{0};
  std::atomic<bool> closing_{false};
  std::FILE* const file_;
  int error_ = 0;
  std::thread thread_;
};

}  // namespace ebb::enb
