#include "tools/report/http_server.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <httplib.h>
#include <poll.h>
#include <strings.h>

#include "radio/support.h"

namespace ebb::report {
namespace {

/// Whether a numeric address is a loopback one; none for any other text.
std::optional<bool> is_loopback_address(const std::string& address) {
  in_addr v4{};
  in6_addr v6{};
  if (inet_pton(AF_INET, address.c_str(), &v4) == 1)
    return ntohl(v4.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
  if (inet_pton(AF_INET6, address.c_str(), &v6) != 1) return std::nullopt;
  return IN6_IS_ADDR_LOOPBACK(&v6) || (IN6_IS_ADDR_V4MAPPED(&v6) && v6.s6_addr[12] == IN_LOOPBACKNET);
}

/// A web page elsewhere can have its own name resolve to the loopback address, but not change the Host that the
/// browser then sends. The port is free, as a tunnel has its own.
bool names_loopback(std::string host) {
  if (const size_t colon = host.find_last_not_of("0123456789"); colon != host.npos && host[colon] == ':')
    host.erase(colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  return strcasecmp(host.c_str(), "localhost") == 0 || is_loopback_address(host).value_or(false);
}

/// One request and its answer, within a size and a time. The library's own limits are for each read and write,
/// so a client that trickles could hold a thread, and the end of the run, for ever.
class Exchange final : public httplib::Stream {
 public:
  Exchange(socket_t socket, const std::atomic<socket_t>& listener) : socket_(socket), listener_(listener) {}
  Exchange(const Exchange&) = delete;
  ~Exchange() override { close(socket_); }

  bool is_readable() const override { return request_bytes_left_ > 0 && await(POLLIN, kRequestSeconds); }
  bool is_writable() const override { return await(POLLOUT, kAnswerSeconds); }
  ssize_t read(char* bytes, size_t size) override {
    const ssize_t count = is_readable() ? recv(socket_, bytes, size, MSG_DONTWAIT) : -1;
    request_bytes_left_ -= std::max<ssize_t>(count, 0);
    return count;
  }
  ssize_t write(const char* bytes, size_t size) override {
    for (size_t done = 0; done < size;) {
      const ssize_t count =
          is_writable() ? send(socket_, bytes + done, size - done, MSG_DONTWAIT | MSG_NOSIGNAL) : -1;
      if (count < 0) return -1;
      done += count;
    }
    return static_cast<ssize_t>(size);
  }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  socket_t socket() const override { return socket_; }

 private:
  static constexpr int kRequestSeconds = 3;
  static constexpr int kAnswerSeconds = 15;

  bool await(short event, int seconds) const {
    constexpr int kPollMs = 50;
    while (listener_ != INVALID_SOCKET &&
           radio::monotonic_ns() < start_ns_ + seconds * radio::kNanosecondsPerSecond) {
      pollfd wanted{socket_, event, 0};
      if (poll(&wanted, 1, kPollMs) > 0) return true;
    }
    return false;
  }

  const socket_t socket_;
  const std::atomic<socket_t>& listener_;
  const int64_t start_ns_ = radio::monotonic_ns();
  ssize_t request_bytes_left_ = 32'768;
};

void refuse(httplib::Response& response, int status, const std::string& reason) {
  response.status = status;
  response.set_content(reason + '\n', "text/plain; charset=utf-8");
}

}  // namespace

class HttpServer::Server final : public httplib::Server {
 public:
  Server(const Monitor& monitor, bool loopback) : monitor_(monitor), loopback_(loopback) {
    constexpr int kThreads = 4;
    new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
    // The default is SO_REUSEPORT, with which a second cell would quietly share the port.
    set_socket_options([](socket_t socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    set_default_headers({{"Cache-Control", "no-store"}, {"X-Content-Type-Options", "nosniff"}});
    // Before routing, no body has been read.
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      answer(request, response);
      return HandlerResponse::Handled;
    });
  }

 private:
  bool process_and_close_socket(socket_t socket) override {
    Exchange exchange(socket, svr_sock_);
    bool closed = false;
    return process_request(exchange, true, closed, [](httplib::Request& request) {
      // Brotli would take seconds of a core for each answer, and two ranges could be of two different answers.
      request.headers.erase("Accept-Encoding");
      request.ranges.clear();
    });
  }

  void answer(const httplib::Request& request, httplib::Response& response) const {
    if (loopback_ && !names_loopback(request.get_header_value("Host"))) {
      refuse(response, 403, "On loopback, ebb answers only to localhost or a loopback address as the Host.");
    } else if (request.method != "GET" && request.method != "HEAD") {
      response.set_header("Allow", "GET, HEAD");
      refuse(response, 405, "This server is read-only.");
    } else if (request.path == "/") {
      response.set_content(page_html(monitor_.data(Span::recent)), "text/html; charset=utf-8");
    } else if (request.path == "/data.json") {
      const Span span = request.get_param_value("span") == "whole" ? Span::whole : Span::recent;
      response.set_content(monitor_.data(span).text(), "application/json");
    } else if (request.path == "/metrics") {
      response.set_content(monitor_.metrics(), "text/plain; version=0.0.4; charset=utf-8");
    } else {
      refuse(response, 404, "There are /, /data.json and /metrics.");
    }
  }

  const Monitor& monitor_;
  const bool loopback_;
};

HttpServer::HttpServer(const Monitor& monitor, const std::string& address, int port) {
  const std::optional<bool> loopback = is_loopback_address(address);
  if (!loopback) {
    throw std::invalid_argument(
        fmt::format("--http-address {} is no IP address; give one such as 127.0.0.1, ::1 or 0.0.0.0", address));
  }
  loopback_ = *loopback;
  server_ = std::make_unique<Server>(monitor, loopback_);

  const std::string host = address.find(':') == address.npos ? address : '[' + address + ']';
  const int bound = port == 0                              ? server_->bind_to_any_port(address)
                    : server_->bind_to_port(address, port) ? port
                                                           : -1;
  if (bound < 0) {
    const int error = errno;
    throw std::invalid_argument(
        fmt::format("--http cannot listen on {}:{}: {}{}", host, port, std::strerror(error),
                    error == EADDRINUSE ? "; choose another port, or 0 for any free one" : ""));
  }
  url_ = fmt::format("http://{}:{}/", host, bound);
  listener_ = std::thread([this] { server_->listen_after_bind(); });
  // Until then stop() would do nothing.
  while (!server_->is_running()) radio::sleep_ms(1);
}

HttpServer::~HttpServer() {
  server_->stop();
  listener_.join();
}

}  // namespace ebb::report
