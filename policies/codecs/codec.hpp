#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "policies/codecs/network.hpp"

namespace varco::policies {

// ST 769 §7.6.1, and µ-law for a core.
enum class Codec : std::uint8_t { pcma, pcmu, g729, clearmode, t38 };

inline constexpr std::chrono::milliseconds interconnect_ptime{20};  // ST 769 §7.4.1
inline constexpr std::uint8_t first_dynamic_payload = 96;           // RFC 3551 §3
inline constexpr std::uint8_t usual_dtmf_payload = 101;

// The encoding name of SDP: "PCMA", "PCMU", "G729", "CLEARMODE", "t38".
std::string_view to_string(Codec codec);
std::optional<std::uint8_t> static_payload(Codec codec);
std::uint32_t payload_kbps(Codec codec);
// One direction, with the RTP, UDP and IP headers.
std::uint32_t bandwidth_kbps(Codec codec, std::chrono::milliseconds ptime);

constexpr bool is_g711(Codec codec) { return codec == Codec::pcma || codec == Codec::pcmu; }
constexpr bool is_speech(Codec codec) { return is_g711(codec) || codec == Codec::g729; }

// What becomes of a T.38 offer on its way to a core (ST 769 §7.7.2.1 e).
enum class FaxMode : std::uint8_t { t38, gateway, fallback };

// The m-lines of a T.38 offer to a peer (ST 769 §7.4).
enum class FaxLines : std::uint8_t { as_offered, image, audio_and_image };

// One peer's media. ST 769 fixes all but `fax_lines` and `networks` for an operator, where the others are ignored.
// Plain data.
struct CodecSettings {
  std::optional<std::uint8_t> dtmf_payload;
  std::vector<Codec> codecs{Codec::pcma, Codec::g729};  // the speech codecs that it is offered
  std::chrono::milliseconds ptime = interconnect_ptime;
  FaxMode fax = FaxMode::t38;
  FaxLines fax_lines = FaxLines::as_offered;
  bool dtmf_tones = false;        // without telephone-event, its digits are converted even if the codecs are the same
  std::vector<Network> networks;  // where its SDP may put its media; empty for anywhere
  bool operator==(const CodecSettings&) const = default;
};

// Who is at the far end of a leg. Plain data.
struct CodecParty {
  CodecSettings settings;
  bool is_core = false;
};

}  // namespace varco::policies
