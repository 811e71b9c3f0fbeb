#pragma once

#include <optional>

#include "media-relay/routes/topology.hpp"

struct nlmsghdr;

// Readers of the kernel's rtnetlink(7) messages.
namespace varco::media {

Link read_link(const nlmsghdr& message);
void add_address(const nlmsghdr& message, Links& links);
Route read_route(const nlmsghdr& message, Ipv4 destination);
std::optional<Neighbour> read_neighbour(const nlmsghdr& message);

}  // namespace varco::media
