#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "policies/crossing/crossing.hpp"
#include "sip/isup/describe.hpp"
#include "sip/isup/parameters.hpp"
#include "sip/message/syntax.hpp"
#include "sip/message/writer.hpp"

namespace varco::policies {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using Headers = std::vector<sip::Header>;
using Parts = std::vector<sip::Part>;

inline sip::Part isup_part(std::string_view hex, std::string_view handling = "required") {
  return sip::make_part("application/isup;version=itu-t92+", sip::isup::from_hex(hex).value(),
                        "signal;handling=" + std::string(handling));
}

inline sip::Part sdp_part(std::string_view last_line = "a=sendrecv") {
  return sip::make_part("application/sdp",
                        "v=0\r\nc=IN IP4 10.0.0.1\r\nm=audio 4000 RTP/AVP 8\r\n" + std::string(last_line) + "\r\n");
}

// All the values of one header, joined by " | ".
inline std::string header_of(const Content& content, std::string_view name) {
  std::string joined;
  for (const sip::Header& header : content.headers) {
    if (sip::equals_ignoring_case(header.name, name)) joined += (joined.empty() ? "" : " | ") + header.value;
  }
  return joined;
}

inline std::string isup_hex(const Content& content) {
  const sip::Part* part = sip::find_part(content.parts, "application/isup");
  return part != nullptr ? sip::isup::to_hex(part->content) : "";
}

inline std::string isup_words(const Content& content) {
  const sip::Part* part = sip::find_part(content.parts, "application/isup");
  return part != nullptr ? sip::isup::describe(part->content).line() : "";
}

// A call from our core, alfa.it, to beta.it. Both speak plain SIP until a test says otherwise.
class Crossing : public testing::Test {
 protected:
  Decision<CrossedInvite> try_invite(const Headers& headers = {}, const Parts& parts = {}) {
    const sip::Message message = parsed(sip::Writer::request("INVITE", request_uri), "INVITE", headers);
    return cross_invite(state, parties, {message, parts}, routed, findings);
  }
  CrossedInvite invite(const Headers& headers = {}, const Parts& parts = {}) {
    return try_invite(headers, parts).value();
  }

  Crossed request(Side from, std::string_view method, const Headers& headers = {}, const Parts& parts = {}) {
    const sip::Message message = parsed(sip::Writer::request(method, "sip:192.0.2.1"), method, headers);
    return cross_request(state, parties, from, {message, parts}, findings);
  }

  // To the first INVITE, or else to a later request with that method.
  Crossed response(int status, const Headers& headers = {}, const Parts& parts = {}, std::string_view method = "") {
    const sip::Message message = parsed(sip::Writer::response(status), method.empty() ? "INVITE" : method, headers);
    return cross_response(state, parties, Side::callee, {message, parts}, method.empty(), findings);
  }

  std::vector<std::string> details() const {
    std::vector<std::string> all;
    all.reserve(findings.size());
    for (const Finding& finding : findings) all.push_back(finding.detail);
    return all;
  }

  CrossingSettings caller;
  CrossingSettings callee;
  Parties parties{"alfa.it", {&caller, true, false, "alfa.it"}, {&callee, false, false, "beta.it"}};
  Routed routed{.called = "+390612345678", .calling = "+390212345678", .number = "+390612345678"};
  std::string request_uri = "sip:0612345678@192.0.2.1";
  std::string from = "<sip:0212345678@pbx.inside.example>";
  CrossingState state;
  Findings findings;

 private:
  sip::Message parsed(sip::Writer writer, std::string_view method, const Headers& headers) const {
    writer.header("Via", "SIP/2.0/UDP edge.lan.example;branch=z9hG4bK1").header("From", from + ";tag=1");
    writer.header("To", "<sip:0612345678@192.0.2.1>").header("Call-ID", "c@10.0.0.1").header("CSeq", {"1 ", method});
    return sip::parse(writer.header("Max-Forwards", 70).headers(headers).finish()).value();
  }
};

}  // namespace varco::policies
