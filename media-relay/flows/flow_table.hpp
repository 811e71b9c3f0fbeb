#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <tl/expected.hpp>
#include <vector>

#include "media-relay/bridge.hpp"
#include "media-relay/flows/flow.h"
#include "media-relay/statistics.hpp"

namespace varco::media {

// Where each port pair has its place in the table.
struct Geometry {
  std::vector<Ipv4> addresses;   // sorted
  std::uint16_t first_port = 0;  // even
  std::uint32_t pairs_per_address = 0;

  [[nodiscard]] std::uint32_t pairs() const { return static_cast<std::uint32_t>(addresses.size()) * pairs_per_address; }
  [[nodiscard]] std::optional<std::size_t> position_of(Ipv4 address) const;
  [[nodiscard]] std::optional<std::uint32_t> index_of(Endpoint local) const;
  // Equal for two processes that can share a table.
  [[nodiscard]] std::uint32_t fingerprint() const;
};

// The flows of all pairs. With XDP this is the BPF array itself, so a bridge is set and read without a system call.
class FlowTable {
 public:
  // `map_fd` is a BPF array of `pairs` flows, or -1 for plain memory.
  static tl::expected<FlowTable, std::string> map(std::uint32_t pairs, int map_fd);

  flow::flow& operator[](std::uint32_t index) const { return flows_.get()[index]; }

  void set_rule(std::uint32_t index, const flow::rule& rule) const;
  [[nodiscard]] bool is_active(std::uint32_t index) const;
  void forget_statistics(std::uint32_t index) const;

 private:
  struct Unmap {
    std::size_t bytes;
    void operator()(flow::flow* flows) const;
  };

  FlowTable(flow::flow* flows, std::size_t bytes) : flows_(flows, Unmap{bytes}) {}

  std::unique_ptr<flow::flow, Unmap> flows_;
};

// The address from which a leg's packets are accepted; 0 if there is none.
Ipv4 source_of(const Leg& leg);
// For the packets that come in on `in`. `partner` is the index of `out`.
flow::rule make_rule(const Leg& in, const Leg& out, std::uint32_t partner);

std::uint64_t monotonic_ns();
StreamStatistics read_statistics(const flow::flow& flow, std::uint64_t now_ns);

}  // namespace varco::media
