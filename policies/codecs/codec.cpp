#include "policies/codecs/codec.hpp"

#include <array>

namespace varco::policies {
namespace {

struct CodecFacts {
  std::string_view name;
  std::optional<std::uint8_t> payload;  // RFC 3551 §6
  std::uint32_t kbps;
};

// T.38 at 14.4 kbit/s with redundancy stays within what G.711 takes.
constexpr std::array<CodecFacts, 5> codec_facts{{
    {"PCMA", 8, 64},
    {"PCMU", 0, 64},
    {"G729", 18, 8},
    {"CLEARMODE", std::nullopt, 64},
    {"t38", std::nullopt, 64},
}};

const CodecFacts& facts_of(Codec codec) { return codec_facts.at(static_cast<std::size_t>(codec)); }

}  // namespace

std::string_view to_string(Codec codec) { return facts_of(codec).name; }

std::optional<std::uint8_t> static_payload(Codec codec) { return facts_of(codec).payload; }

std::uint32_t payload_kbps(Codec codec) { return facts_of(codec).kbps; }

std::uint32_t bandwidth_kbps(Codec codec, std::chrono::milliseconds ptime) {
  constexpr std::uint32_t header_bits = (20 + 8 + 12) * 8;
  const auto interval = static_cast<std::uint32_t>((ptime.count() > 0 ? ptime : interconnect_ptime).count());
  return payload_kbps(codec) + (header_bits + interval - 1) / interval;
}

}  // namespace varco::policies
