#pragma once

#include <memory>
#include <string>

#include "tools/report/monitor.h"

namespace ebb::report {

/// Serves a monitor's page, its data and its metrics, and changes nothing. Its threads inherit the scheduling
/// of the one that makes it, so make it before asking for real time.
class HttpServer {
 public:
  /// Port 0 is any free one. Throws std::invalid_argument if it cannot listen there.
  HttpServer(const Monitor& monitor, const std::string& address, int port);
  /// Waits for no client.
  ~HttpServer();

  const std::string& url() const { return url_; }
  bool is_loopback() const { return loopback_; }

 private:
  class Server;
  bool loopback_;
  std::unique_ptr<Server> server_;
  std::string url_;
  std::thread listener_;
};

}  // namespace ebb::report
