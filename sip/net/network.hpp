#pragma once

#include <string_view>

#include "sip/net/path.hpp"

namespace varco::sip {

// Where the core's messages go. Sending never blocks and never calls back; a failure is reported later, by path.
class Network {
 public:
  virtual ~Network() = default;
  virtual void send(const Path& path, std::string_view message) = 0;
};

}  // namespace varco::sip
