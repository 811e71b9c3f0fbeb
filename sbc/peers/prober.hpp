#pragma once

#include <memory>
#include <vector>

#include "sbc/call/environment.hpp"
#include "sip/message/message.hpp"

namespace varco::sbc {

struct Config;

// Sends the keepalive OPTIONS of ST 769 §7.7.1.2 to every address of every peer, and keeps `PeerHealth`.
class Prober {
 public:
  explicit Prober(Environment& environment);
  ~Prober();

  void configure(std::shared_ptr<const Config> config);

  // False if it answers no probe.
  bool on_response(const sip::Message& response, const sip::Path& path);
  void on_transport_error(const sip::Path& path);

 private:
  class Probe;

  Environment& environment_;
  std::shared_ptr<const Config> config_;
  std::vector<std::unique_ptr<Probe>> probes_;
};

}  // namespace varco::sbc
