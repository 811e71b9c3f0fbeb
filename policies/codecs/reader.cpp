#include "policies/codecs/reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policies/codecs/conformance.hpp"
#include "policies/codecs/layout.hpp"
#include "policies/codecs/rules.hpp"
#include "policies/codecs/stream_reader.hpp"
#include "sdp/fields.hpp"
#include "sdp/text.hpp"

namespace varco::policies {
namespace {

using media_rules::not_acceptable;

Decision<sdp::Description> parse_description(std::string_view text, Rule rule) {
  if (text.empty()) return not_acceptable(rule, "there is no SDP");
  auto description = sdp::parse(text);
  if (!description) return not_acceptable(media_rules::lines, "the SDP is unreadable: " + description.error());
  if (description->media.empty()) return not_acceptable(rule, "the SDP has no m-line");
  return std::move(*description);
}

ReceivedSdp with_every_line_declined(const sdp::Description& description) {
  ReceivedSdp received{.fingerprint = sdp::fingerprint(description)};
  for (const sdp::Media& media : description.media) received.proposal.lines.push_back(declined_line(media));
  return received;
}

// Takes the first usable line of that kind.
bool choose_line(Proposal& proposal, const sdp::Description& description, std::string_view kind,
                 const CodecParty& from) {
  for (std::size_t index = 0; index < description.media.size(); ++index) {
    if (!sdp::same_name(description.media[index].kind, kind)) continue;
    proposal.stream = read_stream(description, description.media[index], from.is_core);
    if (is_declined(proposal.stream)) continue;
    proposal.live = static_cast<std::uint8_t>(index);
    return true;
  }
  return false;
}

// A peer must not make us send to a group, or to a service that listens on this host's loopback.
bool is_media_address(sip::Ipv4 address, sip::Ipv4 local) {
  const auto first_byte = address.bits >> 24;
  return address.bits == 0 || (first_byte != 0 && first_byte < 224 && (first_byte != 127 || local.bits >> 24 == 127));
}

Decision<void> read_endpoint(ReceivedSdp& received, const sdp::Description& description, sip::Ipv4 local) {
  if (is_declined(received.proposal.stream)) return {};
  const sdp::Media& media = description.media[received.proposal.live];
  const auto address = sip::parse_ipv4(sdp::ipv4_connection(description, media).value_or(""));
  if (!address) return not_acceptable(media_rules::addressing, "the SDP has no c= line with an IPv4 address");
  if (!is_media_address(*address, local)) {
    return not_acceptable(media_rules::addressing, sip::to_string(*address) + " cannot be a peer's media address");
  }
  received.endpoint = {*address, media.port};
  auto rtcp = sdp::attribute(media.lines, "rtcp").value_or("");
  received.rtcp_port = sdp::number<std::uint16_t>(sdp::take(rtcp, ' ')).value_or(0);
  // RFC 3264 §8.4: 0.0.0.0 asks for no media.
  auto& direction = received.proposal.stream.direction;
  if (address->bits == 0) direction = sdp::direction_of(sdp::sends(direction), false);
  return {};
}

tl::unexpected<Refusal> nothing_usable(const sdp::Description& description, const CodecParty& from,
                                       std::string_view what) {
  const auto audio = std::ranges::find_if(description.media, [](const sdp::Media& media) {
    return media.port != 0 && sdp::same_name(media.kind, "audio");
  });
  if (audio == description.media.end()) {
    return not_acceptable(media_rules::lines, fmt::format("the {} has no audio line with a port", what));
  }
  if (!sdp::same_name(audio->protocol, "RTP/AVP")) {
    return not_acceptable(media_rules::transport, fmt::format("the {} has {}, not RTP/AVP", what, audio->protocol));
  }
  return not_acceptable(media_rules::codecs, fmt::format("the {} has none of PCMA, {}G.729 and CLEARMODE", what,
                                                         from.is_core ? "PCMU, " : ""));
}

}  // namespace

Decision<ReceivedSdp> read_offer(std::string_view text, const Terms& from, sip::Ipv4 local, Findings& findings) {
  const auto description = parse_description(text, media_rules::offer);
  if (!description) return tl::unexpected(description.error());
  ReceivedSdp offer = with_every_line_declined(*description);

  // ST 769 §7.4: a call starts as audio; later, an image line wins. A repeat of a first offer with both is no fax.
  const bool first = !from.codec;
  const bool repeats_audio = offer.fingerprint.content == from.theirs.fingerprint.content && from.codec != Codec::t38;
  const bool usable = (!first && !repeats_audio && choose_line(offer.proposal, *description, "image", from.party)) ||
                      choose_line(offer.proposal, *description, "audio", from.party);
  const bool ends_media = std::ranges::all_of(description->media, [](const auto& media) { return media.port == 0; });
  if (!usable && (first || !ends_media)) return nothing_usable(*description, from.party, "offer");

  if (const auto read = read_endpoint(offer, *description, local); !read) return tl::unexpected(read.error());
  if (!from.party.is_core) check_offer(*description, offer.proposal, first, findings);
  return offer;
}

Decision<ReceivedSdp> read_answer(std::string_view text, const Proposal& offer, const CodecParty& from, sip::Ipv4 local,
                                  Findings& findings) {
  const auto description = parse_description(text, media_rules::answer);
  if (!description) return tl::unexpected(description.error());
  ReceivedSdp answer = with_every_line_declined(*description);

  // By kind, not by position: some gateways leave out or move the declined lines.
  const std::string_view kind = is_fax(offer.stream) ? "image" : "audio";
  if (!is_declined(offer.stream) && !choose_line(answer.proposal, *description, kind, from)) {
    const auto open = [](const sdp::Media& media) { return media.port != 0 && sdp::same_name(media.kind, "audio"); };
    if (!is_fax(offer.stream) && std::ranges::any_of(description->media, open)) {
      return nothing_usable(*description, from, "answer");
    }
  }
  if (const auto read = read_endpoint(answer, *description, local); !read) return tl::unexpected(read.error());
  if (!from.is_core) check_answer(*description, answer.proposal, offer, findings);
  return answer;
}

Decision<void> check_network(const ReceivedSdp& received, const CodecParty& from, bool emergency, Findings& findings) {
  const sip::Ipv4 address = received.endpoint.address;
  const auto& networks = from.settings.networks;
  const auto has_it = [address](const Network& network) { return contains(network, address); };
  if (networks.empty() || address.bits == 0 || std::ranges::any_of(networks, has_it)) return {};
  auto reason = sip::to_string(address) + " is outside the peer's media_networks";
  if (!emergency) return not_acceptable(media_rules::addressing, std::move(reason));
  findings.push_back({media_rules::addressing, std::move(reason)});
  return {};
}

}  // namespace varco::policies
