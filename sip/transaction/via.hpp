#pragma once

#include <string>
#include <string_view>

#include "sip/message/writer.hpp"
#include "sip/net/path.hpp"

namespace varco::sip {

void write_via(Writer& request, const Path& path, std::string_view branch);

// Makes a request that we wrote name another transport (RFC 3261 §18.1.1).
void set_via_transport(std::string& request, Transport transport);

}  // namespace varco::sip
