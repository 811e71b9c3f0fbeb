#pragma once

#include <cstdint>

namespace varco::sdp {

// Our o= line on one leg (RFC 3264 §8): only the version ever changes, and only with the description. Plain data.
struct Origin {
  std::uint32_t session = 0;
  std::uint32_t version = 0;  // of the description in force
  std::uint32_t highest = 0;  // a refused offer uses up a version too
};

// The version for the next description on the leg.
constexpr std::uint32_t next_version(Origin& origin, bool changed) {
  return changed ? ++origin.highest : origin.version;
}

// Enough of a description that we received to know it again, or an older one of its session. Plain data.
struct Fingerprint {
  std::uint64_t session = 0;  // a hash of o= without its version
  std::uint64_t version = 0;
  std::uint64_t content = 0;  // a hash of every line but o=
  bool operator==(const Fingerprint&) const = default;
};

constexpr bool is_older(const Fingerprint& one, const Fingerprint& than) {
  return one.session == than.session && one.version < than.version;
}

}  // namespace varco::sdp
