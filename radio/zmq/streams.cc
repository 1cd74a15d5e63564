#include "radio/zmq/streams.h"

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <cstring>
#include <utility>

namespace ebb::radio {
namespace {

constexpr int64_t kLongestRequest = 1024;
constexpr int64_t kLongestReply = int64_t{1} << 28;
constexpr int kReconnectMs = 20;

template <class Value>
void set_option(const Socket& socket, int option, Value value) {
  zmq_setsockopt(socket.get(), option, &value, sizeof value);
}

Socket make_socket(void* context, int type) {
  Socket socket(zmq_socket(context, type));
  set_option(socket, ZMQ_LINGER, 0);
  return socket;
}

template <class Value>
Value option(const Socket& socket, int name) {
  Value value{};
  size_t size = sizeof value;
  zmq_getsockopt(socket.get(), name, &value, &size);
  return value;
}

}  // namespace

Outlet::Outlet(void* context, const std::string& endpoint) : socket_(make_socket(context, ZMQ_ROUTER)) {
  set_option(socket_, ZMQ_MAXMSGSIZE, kLongestRequest);
  if (zmq_bind(socket_.get(), endpoint.c_str()) != 0) {
    throw Error("cannot bind " + endpoint +
                " (radio.zmq.bind and radio.zmq.port): " + zmq_strerror(zmq_errno()));
  }
}

Outlet::News Outlet::listen() {
  News news = News::none;
  decltype(peer_) peer{};
  for (int size = 0; (size = zmq_recv(socket(), peer.data(), peer.size(), ZMQ_DONTWAIT)) >= 0;) {
    char ignored = 0;
    while (option<int>(socket_, ZMQ_RCVMORE) != 0) zmq_recv(socket(), &ignored, 1, 0);
    wanted_ = true;
    news = std::max(news, News::request);
    if (size == peer_size_ && std::memcmp(peer.data(), peer_.data(), size) == 0) continue;
    peer_ = peer;
    peer_size_ = size;
    sent_ = 0;
    news = News::new_peer;
  }
  return news;
}

void Outlet::send(std::span<const Sample> samples) {
  zmq_send(socket(), peer_.data(), peer_size_, ZMQ_SNDMORE | ZMQ_DONTWAIT);
  zmq_send(socket(), "", 0, ZMQ_SNDMORE | ZMQ_DONTWAIT);
  zmq_send(socket(), samples.data(), samples.size_bytes(), ZMQ_DONTWAIT);
  sent_ += std::ssize(samples);
  wanted_ = false;
}

Inlet::Inlet(void* context, std::string endpoint) : context_(context), endpoint_(std::move(endpoint)) {
  zmq_msg_init(&reply_);
}

Inlet::~Inlet() {
  close();
  zmq_msg_close(&reply_);
}

bool Inlet::open() {
  close();
  static std::atomic<unsigned> monitors{0};
  std::array<char, 32> name{};
  std::snprintf(name.data(), name.size(), "inproc://monitor-%u", monitors++);
  socket_ = make_socket(context_, ZMQ_DEALER);
  monitor_ = make_socket(context_, ZMQ_PAIR);
  set_option(socket_, ZMQ_RECONNECT_IVL, kReconnectMs);
  set_option(socket_, ZMQ_MAXMSGSIZE, kLongestReply);
  if (zmq_socket_monitor(socket(), name.data(), ZMQ_EVENT_DISCONNECTED) != 0 ||
      zmq_connect(monitor(), name.data()) != 0 || zmq_connect(socket(), endpoint_.c_str()) != 0) {
    return false;
  }
  request();
  return true;
}

void Inlet::close() {
  // The monitor goes first, or ZeroMQ's own thread could block on an event that nobody reads.
  if (socket_) zmq_socket_monitor(socket(), nullptr, 0);
  socket_.reset();
  monitor_.reset();
  size_ = used_ = taken_ = 0;
}

bool Inlet::dropped() const { return monitor_ && (option<int>(monitor_, ZMQ_EVENTS) & ZMQ_POLLIN) != 0; }

void Inlet::request() {
  const unsigned char byte = 0xFF;
  zmq_send(socket(), "", 0, ZMQ_SNDMORE | ZMQ_DONTWAIT);
  zmq_send(socket(), &byte, 1, ZMQ_DONTWAIT);
}

int64_t Inlet::available() {
  while (used_ == size_ && socket_ && zmq_msg_recv(&reply_, socket(), ZMQ_DONTWAIT) >= 0) {
    if (zmq_msg_more(&reply_) != 0) continue;  // The envelope.
    size_ = static_cast<int64_t>(zmq_msg_size(&reply_) / sizeof(Sample));
    used_ = 0;
    request();
  }
  return size_ - used_;
}

void Inlet::take(int64_t count, Sample* out) {
  // A message need not be aligned for floats.
  const auto* bytes = static_cast<const char*>(zmq_msg_data(&reply_)) + used_ * sizeof(Sample);
  if (out != nullptr) std::copy_n(bytes, count * sizeof(Sample), reinterpret_cast<char*>(out));
  used_ += count;
  taken_ += count;
}

}  // namespace ebb::radio
