#pragma once

// srsRAN's ZeroMQ protocol. A stream is one antenna's samples, counted from zero, with silence sent as zeros.
// Its sender binds and its receiver connects; the receiver sends a byte, and the reply is any number of complex
// floats. srsRAN does this with REP and REQ sockets. These speak to them as ROUTER and DEALER, which can tell a
// new peer from an old one and are never stuck on a peer that died.

#include <zmq.h>

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "radio/samples.h"

namespace ebb::radio {

struct CloseSocket {
  void operator()(void* socket) const { zmq_close(socket); }
};
using Socket = std::unique_ptr<void, CloseSocket>;

class Outlet {
 public:
  enum class News { none, request, new_peer };

  /// Throws Error.
  Outlet(void* context, const std::string& endpoint);

  /// Takes in what has arrived. A new peer's stream starts from zero.
  News listen();
  bool wanted() const { return wanted_; }
  /// Answers the request.
  void send(std::span<const Sample> samples);
  /// Drops the requests of a peer that is gone.
  void forget() {
    listen();
    wanted_ = false;
  }

  int64_t sent() const { return sent_; }
  void* socket() const { return socket_.get(); }

 private:
  Socket socket_;
  std::array<char, 255> peer_{};
  int peer_size_ = 0;
  bool wanted_ = false;
  int64_t sent_ = 0;
};

/// While it is open it always has a request under way.
class Inlet {
 public:
  Inlet(void* context, std::string endpoint);
  Inlet(const Inlet&) = delete;
  Inlet& operator=(const Inlet&) = delete;
  ~Inlet();

  /// Starts a new stream on a new connection. False if that cannot be had.
  bool open();
  void close();
  /// Whether the peer has hung up.
  bool dropped() const;

  /// How many samples take() can give now.
  int64_t available();
  /// Drops them if `out` is null.
  void take(int64_t count, Sample* out);

  int64_t taken() const { return taken_; }
  const std::string& endpoint() const { return endpoint_; }
  /// Null while it is closed.
  void* socket() const { return socket_.get(); }
  void* monitor() const { return monitor_.get(); }

 private:
  void request();

  void* context_;
  std::string endpoint_;
  Socket monitor_;
  Socket socket_;
  zmq_msg_t reply_{};
  int64_t size_ = 0;  // Of the reply, in samples,
  int64_t used_ = 0;  // and how many of them are taken.
  int64_t taken_ = 0;
};

}  // namespace ebb::radio
