#include "policies/codecs/writer.hpp"

#include <fmt/core.h>

#include <iterator>

namespace varco::policies {
namespace {

void write_audio_line(std::string& text, const Stream& stream, std::uint16_t port) {
  const auto out = std::back_inserter(text);
  fmt::format_to(out, "m=audio {} RTP/AVP", port);
  for (const Codec codec : stream.codecs) {
    fmt::format_to(out, " {}", static_payload(codec).value_or(stream.clearmode_payload));
  }
  if (stream.dtmf_payload) fmt::format_to(out, " {}", *stream.dtmf_payload);
  text += "\r\n";
}

void write_formats(std::string& text, const Stream& stream) {
  const auto out = std::back_inserter(text);
  for (const Codec codec : stream.codecs) {
    const auto payload = static_payload(codec).value_or(stream.clearmode_payload);
    fmt::format_to(out, "a=rtpmap:{} {}/8000\r\n", payload, to_string(codec));
    if (codec == Codec::g729) text += "a=fmtp:18 annexb=no\r\n";
  }
  if (stream.dtmf_payload) {
    fmt::format_to(out, "a=rtpmap:{0} telephone-event/8000\r\na=fmtp:{0} {1}\r\n", *stream.dtmf_payload,
                   stream.dtmf_events.empty() ? "0-15" : stream.dtmf_events);
  }
  fmt::format_to(out, "a=ptime:{}\r\n", stream.ptime.count());
}

void write_stream(std::string& text, const Stream& stream, std::uint16_t port) {
  if (is_fax(stream)) {
    fmt::format_to(std::back_inserter(text), "m=image {} udptl t38\r\n{}", port, stream.other_lines);
  } else {
    write_audio_line(text, stream, port);
    // RFC 4566 §5: b= comes before every a=.
    const std::string_view others = stream.other_lines;
    const auto attributes = others.size() - attribute_lines(stream).size();
    text += others.substr(0, attributes);
    write_formats(text, stream);
    text += others.substr(attributes);
  }
  if (!is_fax(stream) || stream.direction != sdp::Direction::sendrecv) {
    text.append("a=").append(to_string(stream.direction)).append("\r\n");
  }
}

}  // namespace

std::string write_sdp(const Proposal& proposal, const sip::Endpoint& local, std::uint32_t session,
                      std::uint32_t version) {
  std::string text;
  text.reserve(384);
  fmt::format_to(std::back_inserter(text), "v=0\r\no=- {0} {1} IN IP4 {2}\r\ns=-\r\nc=IN IP4 {2}\r\nt=0 0\r\n", session,
                 version, sip::to_string(local.address));
  for (std::size_t index = 0; index < proposal.lines.size(); ++index) {
    if (index == proposal.live && !is_declined(proposal.stream)) {
      write_stream(text, proposal.stream, local.port);
    } else {
      text.append("m=").append(proposal.lines[index]).append("\r\n");
    }
  }
  return text;
}

}  // namespace varco::policies
