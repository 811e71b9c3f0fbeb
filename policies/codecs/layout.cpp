#include "policies/codecs/layout.hpp"

#include <algorithm>

#include "sdp/text.hpp"

namespace varco::policies {
namespace {

constexpr std::string_view declined_audio = "audio 0 RTP/AVP";
constexpr std::string_view declined_image = "image 0 udptl t38";
constexpr std::size_t max_declined_line = 80;

bool is_kind(std::string_view line, std::string_view kind) { return sdp::same_name(sdp::take(line, ' '), kind); }

std::size_t index_of_kind(const std::vector<std::string>& lines, std::string_view kind) {
  const auto found = std::ranges::find_if(lines, [kind](const std::string& line) { return is_kind(line, kind); });
  return static_cast<std::size_t>(found - lines.begin());
}

std::string line_for(const Stream& stream) {
  if (is_fax(stream)) return std::string(declined_image);
  const auto payload = static_payload(stream.codecs.front()).value_or(stream.clearmode_payload);
  return std::string(declined_audio) + ' ' + std::to_string(payload);
}

// The other leg's declined audio line, with only the payload types that may cross.
std::string audio_line_like(std::string_view theirs) {
  std::string line(declined_audio);
  while (!theirs.empty()) {
    const auto payload = sdp::number<std::uint8_t>(sdp::take(theirs, ' ')).value_or(0);
    const bool dynamic = payload >= first_dynamic_payload && payload <= 127;
    if (payload == static_payload(Codec::pcma) || payload == static_payload(Codec::g729) || dynamic) {
      line += ' ' + std::to_string(payload);
    }
  }
  return line == declined_audio ? line + " 8" : line;
}

}  // namespace

std::string declined_line(const sdp::Media& media) {
  std::string line(media.kind);
  line.append(" 0 ").append(media.protocol);
  if (media.formats.empty()) return line + " 0";  // RFC 4566 §5.14 wants a format
  for (const auto format : media.formats) {
    line.append(" ").append(format);
    if (line.size() > max_declined_line) break;
  }
  return line;
}

Proposal lay_out(Stream stream, const Proposal& offer, const Terms& to) {
  Proposal proposal{.stream = std::move(stream), .lines = to.ours.lines, .live = to.ours.live};
  if (is_declined(proposal.stream)) return proposal;
  auto& lines = proposal.lines;
  if (lines.empty()) lines.emplace_back();

  const bool fax = is_fax(proposal.stream);
  const std::string_view kind = fax ? "image" : "audio";
  const auto offered_audio = index_of_kind(offer.lines, "audio");
  const bool offers_audio = offered_audio < offer.lines.size();
  const auto wanted = to.party.settings.fax_lines;
  const bool two_lines = wanted == FaxLines::as_offered ? offers_audio : wanted == FaxLines::audio_and_image;

  if (const auto found = index_of_kind(lines, kind); found < lines.size()) {
    if (!is_kind(lines[proposal.live], kind)) proposal.live = static_cast<std::uint8_t>(found);
  } else if (fax && two_lines && lines.size() < sdp::max_media) {
    const bool image_first = lines.size() == 1 && offers_audio && offer.live < offered_audio;
    lines[proposal.live] = audio_line_like(offers_audio ? offer.lines[offered_audio] : "");
    proposal.live = static_cast<std::uint8_t>(image_first ? 0 : lines.size());
    lines.emplace(lines.begin() + proposal.live);
  }
  lines[proposal.live] = line_for(proposal.stream);
  return proposal;
}

}  // namespace varco::policies
