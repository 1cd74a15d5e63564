#pragma once

#include <atomic>
#include <thread>

#include "upper/core/memory_port.h"
#include "upper/core/settings.h"

namespace ebb::core {

/// A TUN device that has the pool's gateway address, and lasts as long as this object. A thread of its own does
/// the reading and writing.
class TunPort : public PacketPort {
 public:
  /// Throws std::runtime_error, with what to do about it, if the device cannot be made.
  explicit TunPort(const Settings& settings);
  ~TunPort() override;

  bool send(std::span<const uint8_t> packet) override { return !is_broken_ && queues_.send(packet); }
  std::span<const uint8_t> receive() override { return queues_.receive(); }

 private:
  class Descriptor {
   public:
    explicit Descriptor(int number) : number_(number) {}
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor();
    int number() const { return number_; }

   private:
    int number_;
  };

  void configure(const Settings& settings) const;
  void carry();

  MemoryPort queues_;
  Descriptor device_;
  std::atomic<bool> is_ending_{false};
  std::atomic<bool> is_broken_{false};  ///< Someone has deleted the device.
  std::thread thread_;
};

}  // namespace ebb::core
