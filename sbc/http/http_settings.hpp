#pragma once

#include <filesystem>

#include "sip/net/path.hpp"

namespace varco::sbc {

// A change needs a restart. An empty path is a key that is not set.
struct HttpSettings {
  sip::Endpoint listen{sip::Ipv4{0x7f000001}, 9769};
  std::filesystem::path token_file;
  std::filesystem::path tls_certificate;
  std::filesystem::path tls_key;

  bool operator==(const HttpSettings&) const = default;
};

constexpr bool is_loopback(sip::Ipv4 address) { return address.bits >> 24 == 127; }

}  // namespace varco::sbc
