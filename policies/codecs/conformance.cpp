#include "policies/codecs/conformance.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policies/codecs/rules.hpp"
#include "sdp/fields.hpp"
#include "sdp/text.hpp"

namespace varco::policies {
namespace {

void check_line_types(const sdp::Description& description, Findings& findings) {
  std::string forbidden;
  const auto collect = [&forbidden](const sdp::Lines& lines) {
    for (const sdp::Line& line : lines) {
      const bool permitted = std::string_view("voscbtma").find(line.type) != std::string_view::npos;
      if (!permitted && forbidden.find(line.type) == std::string::npos) forbidden += {' ', line.type, '='};
    }
  };
  collect(description.lines);
  for (const sdp::Media& media : description.media) collect(media.lines);
  if (!forbidden.empty()) findings.push_back({media_rules::lines, "SDP lines that must not cross:" + forbidden});
  if (description.unreadable_lines > 0) findings.push_back({media_rules::lines, "the SDP has unreadable lines"});
  for (const char type : {'o', 's'}) {
    if (!sdp::field(description.lines, type)) {
      findings.push_back({media_rules::lines, fmt::format("the SDP has no {}= line", type)});
    }
  }
  if (sdp::field(description.lines, 't') != "0 0") findings.push_back({media_rules::lines, "the SDP has no t=0 0"});
}

void check_speech(const sdp::Media& media, const Stream& stream, Findings& findings) {
  if (lists(stream.codecs, Codec::g729)) {
    const auto annex_b = sdp::format_parameter(sdp::format_attribute(media, "fmtp", "18").value_or(""), "annexb");
    if (!sdp::same_name(annex_b.value_or(""), "no"))
      findings.push_back({media_rules::codecs, "G.729 without annexb=no"});
  }
  if (stream.ptime.count() != 0 && stream.ptime != interconnect_ptime) {
    findings.push_back({media_rules::codecs, fmt::format("a packet time of {} ms, not 20", stream.ptime.count())});
  }
  if (stream.dtmf_payload && *stream.dtmf_payload < first_dynamic_payload) {
    findings.push_back(
        {media_rules::dtmf, fmt::format("telephone-event on {}, no dynamic type", *stream.dtmf_payload)});
  }
}

void check_answered_codecs(const Stream& answer, const Stream& offer, Findings& findings) {
  auto position = offer.codecs.begin();
  for (const Codec codec : answer.codecs) {
    if (!lists(offer.codecs, codec)) {
      findings.push_back(
          {media_rules::answer, fmt::format("the answer has {}, which was not offered", to_string(codec))});
      return;
    }
    position = std::find(position, offer.codecs.end(), codec);
    if (position == offer.codecs.end()) {
      findings.push_back({media_rules::answer, "the answer's codecs are not in the offer's order"});
      return;
    }
  }
}

}  // namespace

void check_offer(const sdp::Description& description, const Proposal& offer, bool first, Findings& findings) {
  check_line_types(description, findings);
  if (first && offer.lines.size() > 1) {
    findings.push_back(
        {media_rules::lines, fmt::format("the first offer has {} m-lines, not one", offer.lines.size())});
  }
  if (!is_speech(offer.stream)) return;
  check_speech(description.media[offer.live], offer.stream, findings);
  for (const Codec codec : {Codec::pcma, Codec::g729}) {
    if (first && !lists(offer.stream.codecs, codec)) {
      findings.push_back({media_rules::transcoding, fmt::format("the first offer lacks {}", to_string(codec))});
    }
  }
  if (!offer.stream.dtmf_payload) findings.push_back({media_rules::offer, "the offer lacks telephone-event"});
}

void check_answer(const sdp::Description& description, const Proposal& answer, const Proposal& offer,
                  Findings& findings) {
  check_line_types(description, findings);
  if (answer.lines.size() != offer.lines.size()) {
    findings.push_back({media_rules::lines, fmt::format("the answer has {} m-lines for the offer's {}",
                                                        answer.lines.size(), offer.lines.size())});
  }
  if (!is_speech(answer.stream)) return;
  check_speech(description.media[answer.live], answer.stream, findings);
  check_answered_codecs(answer.stream, offer.stream, findings);
  const auto offered = offer.stream.dtmf_payload;
  const auto answered = answer.stream.dtmf_payload;
  if (offered && answered && offered != answered) {
    findings.push_back(
        {media_rules::dtmf, fmt::format("telephone-event offered on {} is answered on {}", *offered, *answered)});
  } else if (offered && !answered) {
    findings.push_back({media_rules::codecs, "the answer lacks telephone-event"});
  }
}

}  // namespace varco::policies
