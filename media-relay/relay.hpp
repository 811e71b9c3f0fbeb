#pragma once

#include <cstdint>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

#include "media-relay/bridge.hpp"
#include "media-relay/endpoint.hpp"
#include "media-relay/statistics.hpp"

namespace varco::media {

enum class Priority : std::uint8_t { ordinary, emergency };

enum class RelayError : std::uint8_t {
  unknown_address,
  no_ports,
  port_unavailable,
  not_allocated,
  no_sockets,
  processing_limit,
  processing_unsupported,
};

constexpr std::string_view to_string(RelayError error) {
  switch (error) {
    case RelayError::unknown_address:
      return "not a media address of this border";
    case RelayError::no_ports:
      return "no media port is free";
    case RelayError::port_unavailable:
      return "the media port is taken or outside the range";
    case RelayError::not_allocated:
      return "the media port is not allocated";
    case RelayError::no_sockets:
      return "no media socket can be opened: too many open files";
    case RelayError::processing_limit:
      return "the limit on transcoded and fax gateway calls is reached";
    case RelayError::processing_unsupported:
      return "this build cannot convert between these codecs";
  }
  return {};
}

template <typename T>
using Result = tl::expected<T, RelayError>;

// Ports and the bridges between them. Thread-safe; no call but sweep() and detach() waits for the network or the disk.
// A pair of ports is named by its even endpoint.
class Relay {
 public:
  virtual ~Relay() = default;

  virtual Result<Endpoint> allocate(Ipv4 address, Priority priority) = 0;
  // Also clears the pair's bridge and forgets its statistics. Does nothing for a pair that is not allocated.
  virtual void release(Endpoint local) = 0;

  // Creates or changes the bridge, in place of any other that either pair was in. An error changes nothing.
  virtual Result<void> set_bridge(const Bridge& bridge) = 0;
  // Either leg names the bridge. Ports and statistics stay.
  virtual void clear_bridge(Endpoint local) = 0;
  // Whether one more processed bridge is within the limit now, and a thread has the time for it.
  [[nodiscard]] virtual bool can_process() const = 0;
  [[nodiscard]] virtual bool converts_g729() const = 0;

  [[nodiscard]] virtual StreamStatistics statistics(Endpoint local) const = 0;
  [[nodiscard]] virtual Totals totals() const = 0;

  // Allocates this very pair, for a call from before a restart or from another node; set_bridge() follows. A flow that
  // the previous process left in XDP goes on undisturbed.
  virtual Result<void> adopt(Endpoint local) = 0;
  // Ends the start-up, once every saved call has its bridge again: removes the flows that nobody adopted and replaces
  // the previous process's XDP program. The first allocate() does so if it has not been done. Returns the pairs freed.
  virtual std::size_t sweep() = 0;
  // This host takes over from another, whose adopted pairs it has followed: allocate() turns away from the pairs that
  // the other is likely to have given to calls unknown here.
  virtual void avoid_other_hosts_ports() = 0;
  // Takes XDP off the interfaces, before a stop. Otherwise bridges in XDP outlive this object and its process.
  virtual void detach() = 0;

  // From now on XDP drops what any other address sends to our SIP ports. The socket engine has no such filter.
  virtual void allow_sip_sources(const std::vector<Ipv4>& sources) = 0;
};

}  // namespace varco::media
