#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "sip/body/body.hpp"
#include "sip/message/framer.hpp"
#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"
#include "sip/message/writer.hpp"
#include "tests/sip/message/samples.hpp"

namespace varco::sip {
namespace {

// The messages of RFC 4475, as far as the parser decides. 405, 415, 416, 420, 483 and 501 are the call's business.
class Rfc4475 : public testing::Test {
 protected:
  void SetUp() override {
    const char* corpus = std::getenv("VARCO_CORPUS");
    if (corpus == nullptr) GTEST_SKIP() << "VARCO_CORPUS does not name the folder that holds rfc4475/";
    for (const auto& entry : std::filesystem::directory_iterator(std::filesystem::path(corpus) / "rfc4475")) {
      if (entry.path().extension() != ".dat") continue;
      std::ostringstream bytes;
      bytes << std::ifstream(entry.path(), std::ios::binary).rdbuf();
      files_[entry.path().stem()] = bytes.str();
    }
    ASSERT_EQ(files_.size(), 49U);
    // The published copy lacks its blank line, which would hide the fault that it is about.
    if (!files_["baddn"].ends_with("\r\n\r\n")) files_["baddn"] += "\r\n";
  }

  Message message(const std::string& name) const { return samples::parsed(files_.at(name)); }

  std::map<std::string, std::string> files_;
};

std::string treatment_of(std::string_view bytes) {
  const auto result = parse(bytes);
  if (result) return "accept";
  const ParseError& error = result.error();
  return (error.request ? std::to_string(error.status) : "drop") + ' ' + std::string(error.reason);
}

TEST_F(Rfc4475, EachMessageIsAcceptedRefusedOrDropped) {
  const std::map<std::string, std::string> not_accepted = {
      {"badinv01", "400 Malformed Via"},
      {"clerr", "400 Body Shorter Than Content-Length"},
      {"ncl", "400 Malformed Content-Length"},
      {"scalar02", "400 Malformed CSeq"},
      {"scalarlg", "drop Malformed CSeq"},
      {"quotbal", "400 Malformed To"},
      {"ltgtruri", "400 Malformed Request-URI"},
      {"lwsruri", "400 Malformed Request-URI"},
      {"escruri", "400 Headers In Request-URI"},
      {"baddn", "400 Malformed From"},
      {"badvers", "505 Version Not Supported"},
      {"mismatch01", "400 CSeq Names Another Method"},
      {"mismatch02", "400 CSeq Names Another Method"},
      {"bigcode", "drop Status Code Out Of Range"},
      {"insuf", "400 Missing Call-ID"},
      {"multi01", "400 Repeated CSeq"},
      {"mcl01", "400 Repeated Content-Length"},
  };
  for (const auto& [name, bytes] : files_) {
    EXPECT_EQ(treatment_of(bytes), not_accepted.contains(name) ? not_accepted.at(name) : "accept") << name;
  }
}

TEST_F(Rfc4475, WhatIsAcceptedCanBeReadAndAnswered) {
  for (const auto& [name, bytes] : files_) {
    const auto request = parse(bytes);
    if (!request || !request->is_request()) continue;
    EXPECT_EQ(call_id_of(bytes), request->call_id()) << name;
    EXPECT_TRUE(parse_uri(request->request_uri())) << name;
    EXPECT_TRUE(parse_name_addr(request->from().value) && parse_name_addr(request->to().value)) << name;
    EXPECT_TRUE(parse_body(*request)) << name;
    const Message response = samples::parsed(Writer::response(*request, {}, 200).finish());
    EXPECT_EQ(response.to().value, request->to().value) << name;
    EXPECT_EQ(response.values("Via").size(), request->values("Via").size()) << name;
  }
}

TEST_F(Rfc4475, TheOddOnesMeanWhatTheRfcSays) {
  const auto contact = [](const Message& of) { return parse_name_addr(of.first_value("Contact").value()).value(); };
  const Message wsinv = message("wsinv");
  const std::pair<std::string, std::string> facts[] = {
      {std::string(wsinv.to().tag), "1918181833n"},
      {std::string(wsinv.from().tag), "98asjd8"},
      {std::string(wsinv.via().sent_by), "192.0.2.2"},
      {std::to_string(wsinv.cseq().number) + ' ' + std::to_string(*wsinv.max_forwards()), "9 68"},
      {std::string(*parameter(contact(wsinv).parameters, "q")), "0.33"},
      {unescape(parse_uri(message("escnull").to().uri)->user), std::string("null-\0-null", 11)},
      {std::string(to_string(message("esc02").method())), "UNKNOWN"},
      {std::string(message("dblreq").body()), ""},
      {std::string(parse_uri(message("semiuri").request_uri())->user), "user;par=u%40example.net"},
      {std::string(message("lwsstart").request_uri()), "sip:user@example.com"},
      {std::string(message("badaspec").to().uri), "sip:t.watson@example.org"},
      {std::string(contact(message("cparam01")).parameters), ";unknownparam"},
      {std::string(contact(message("cparam02")).uri.parameters), ";unknownparam"},
      {std::string(contact(message("regescrt")).uri.headers), "Route=%3Csip:sip.example.com%3E"},
      {parse_body(message("mpart01"))->at(0).content, "Hello"},
      {std::string(message("inv2543").body().substr(0, 3)), "v=0"},
  };
  for (const auto& [found, expected] : facts) EXPECT_EQ(found, expected);
  EXPECT_FALSE(message("badbranch").via().has_unique_branch());
  EXPECT_EQ(scheme_of(message("novelsc").request_uri()), Scheme::other);
}

TEST_F(Rfc4475, OnAStreamABadLengthIsAwaitedOrEndsIt) {
  const std::pair<std::string, Frame::Kind> cases[] = {
      {"clerr", Frame::Kind::incomplete}, {"ncl", Frame::Kind::broken}, {"mcl01", Frame::Kind::broken}};
  for (const auto& [name, kind] : cases) {
    Framer framer;
    framer.append(files_.at(name));
    EXPECT_EQ(framer.next().kind, kind) << name;
  }
}

}  // namespace
}  // namespace varco::sip
