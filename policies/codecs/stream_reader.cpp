#include "policies/codecs/stream_reader.hpp"

#include <algorithm>
#include <array>

#include "sdp/fields.hpp"
#include "sdp/text.hpp"

namespace varco::policies {
namespace {

using sdp::same_name;

constexpr std::size_t max_crossing_line = 64;
constexpr std::size_t max_crossing_bytes = 512;

// Only what is known to hold no address or identity crosses: fax and modem hints (RFC 3108, ITU-T V.152).
constexpr std::array<std::string_view, 6> audio_attributes{"silenceSupp", "ecan", "gpmd", "X-fax", "X-modem", "pmft"};
constexpr std::array<std::string_view, 5> bandwidth_types{"AS", "CT", "TIAS", "RS", "RR"};

bool is_one_of(std::string_view name, const auto& names) {
  return std::ranges::any_of(names, [name](std::string_view known) { return same_name(name, known); });
}

// No dot, colon or at-sign, so that no address fits.
bool is_harmless(std::string_view text) {
  return std::ranges::all_of(text, [](char c) {
    return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
           std::string_view(" -_=;,").find(c) != std::string_view::npos;
  });
}

bool line_crosses(const sdp::Line& line, bool fax) {
  auto value = line.value;
  const auto name = sdp::take(value, ':');
  if (line.value.size() > max_crossing_line || !is_harmless(name) || !is_harmless(value)) return false;
  if (line.type == 'b') return is_one_of(name, bandwidth_types) && sdp::number<std::uint32_t>(value);
  if (fax) return same_name(name.substr(0, 3), "T38");
  return is_one_of(name, audio_attributes) && (!same_name(name, "gpmd") || value.starts_with("8 "));
}

void add_crossing_lines(Stream& stream, const sdp::Lines& lines, char type) {
  for (const sdp::Line& line : lines) {
    if (line.type != type || stream.other_lines.size() > max_crossing_bytes) continue;
    if (line_crosses(line, is_fax(stream))) stream.other_lines.append({type, '='}).append(line.value).append("\r\n");
  }
}

bool maps_to(std::string_view rtpmap, std::string_view encoding) {
  if (!same_name(sdp::take(rtpmap, '/'), encoding)) return false;
  return rtpmap.empty() || sdp::take(rtpmap, '/') == "8000";
}

std::string read_events(const sdp::Media& media, std::string_view format) {
  const auto events = sdp::format_attribute(media, "fmtp", format).value_or("");
  const bool readable = events.size() <= 32 && events.find_first_not_of("0123456789,-") == std::string_view::npos;
  return std::string(readable ? events : "");
}

// RFC 3551 §6: assigned, or reserved against confusion with RTCP.
bool is_reserved_payload(std::uint8_t payload) { return payload < 35 || (payload >= 72 && payload <= 76); }

void add_format(Stream& stream, const sdp::Media& media, std::string_view format, bool is_core) {
  const auto payload = sdp::number<std::uint8_t>(format);
  if (!payload || *payload > 127) return;
  for (const Codec codec : {Codec::pcma, Codec::g729, Codec::pcmu}) {
    const bool permitted = is_core || codec != Codec::pcmu;
    if (payload == static_payload(codec) && permitted && !lists(stream.codecs, codec)) stream.codecs.push_back(codec);
  }
  if (is_reserved_payload(*payload)) return;
  const auto rtpmap = sdp::format_attribute(media, "rtpmap", format).value_or("");
  if (!stream.dtmf_payload && maps_to(rtpmap, "telephone-event")) {
    stream.dtmf_payload = payload;
    stream.dtmf_events = read_events(media, format);
  } else if (stream.codecs.empty() && maps_to(rtpmap, "CLEARMODE")) {
    stream.codecs.push_back(Codec::clearmode);
    stream.clearmode_payload = *payload;
  }
}

std::chrono::milliseconds read_time(const sdp::Description& description, const sdp::Media& media,
                                    std::string_view name) {
  auto value = sdp::attribute(media.lines, name).value_or(sdp::attribute(description.lines, name).value_or(""));
  return std::chrono::milliseconds(sdp::number<std::uint16_t>(sdp::take(value, '.')).value_or(0));
}

Stream read_audio(const sdp::Description& description, const sdp::Media& media, bool is_core) {
  Stream stream;
  for (const auto format : media.formats) add_format(stream, media, format, is_core);
  if (lists(stream.codecs, Codec::clearmode)) {
    return {.codecs = {Codec::clearmode}, .clearmode_payload = stream.clearmode_payload};
  }
  stream.ptime = read_time(description, media, "ptime");
  const auto most = read_time(description, media, "maxptime");
  if (most.count() > 0 && most < std::max(stream.ptime, interconnect_ptime)) stream.ptime = most;
  return stream;
}

}  // namespace

Stream read_stream(const sdp::Description& description, const sdp::Media& media, bool is_core) {
  Stream stream;
  if (media.port == 0) return stream;
  if (same_name(media.kind, "audio") && same_name(media.protocol, "RTP/AVP")) {
    stream = read_audio(description, media, is_core);
  } else if (same_name(media.kind, "image") && same_name(media.protocol, "udptl") && is_one_of("t38", media.formats)) {
    stream.codecs = {Codec::t38};
  }
  if (is_declined(stream)) return {};
  stream.direction = sdp::direction(description, media);
  add_crossing_lines(stream, media.lines, 'b');
  if (stream.other_lines.empty() && description.media.size() == 1) add_crossing_lines(stream, description.lines, 'b');
  add_crossing_lines(stream, media.lines, 'a');
  add_crossing_lines(stream, description.lines, 'a');
  return stream;
}

}  // namespace varco::policies
