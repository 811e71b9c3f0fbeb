#include "sip/message/uri.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

using TextRow = std::pair<std::string_view, std::string_view>;

std::string fields_of(std::string_view text) {
  const auto uri = parse_uri(text);
  if (!uri) return "refused";
  return fmt::format("{}|{}|{}|{}|{}", uri->user, uri->host, uri->port, uri->parameters, uri->headers);
}

TEST(Uri, IsCutIntoItsFields) {
  for (const auto& [text, fields] : std::initializer_list<TextRow>{
           {"sip:+3906123;npdi@a.it:5060;user=phone?X=1", "+3906123;npdi|a.it|5060|;user=phone|X=1"},
           {"SIPS:alice:secret@10.0.0.1", "alice|10.0.0.1|0||"},
           {"sip:*21#?@a.it", "*21#?|a.it|0||"},
           {"sip:10.0.0.1:5080;lr?a=b", "|10.0.0.1|5080|;lr|a=b"},
           {"sip:a@[2001:DB8::1]:5061;lr", "a|[2001:DB8::1]|5061|;lr|"},
           {"sip:[::ffff:10.0.0.1]", "|[::ffff:10.0.0.1]|0||"},
           {"tel:+3906123?Privacy=history", "+3906123||0||Privacy=history"},
       }) {
    EXPECT_EQ(fields_of(text), fields) << text;
  }
}

TEST(Uri, WhatIsMalformedIsRefusedNotSkipped) {
  for (const std::string_view text : {"",
                                      "sip:",
                                      ":a",
                                      "1x:a",
                                      "+3906123",
                                      "sip:@a",
                                      "sip:a@",
                                      "sip:a@;x@b",
                                      "sip:a@b@c",
                                      "sip:a@:5060",
                                      "sip::5060",
                                      "sip:a@b:",
                                      "sip:a@b:5060x",
                                      "sip:a@b::5060",
                                      "sip:a@b:65536",
                                      "sip:a@b/path",
                                      "sip:a b@c",
                                      "sip:a@x[::1]",
                                      "sip:a@[::1",
                                      "sip:[]",
                                      "sip:;lr",
                                      "sip:a\r\n@b",
                                      "sip:a>@b",
                                      "sip:\xc3\xa0@b",
                                      "tel:;npdi"}) {
    EXPECT_EQ(fields_of(text), "refused") << text;
  }
}

TEST(LibreQuirk, ATelNumberIsTheUser) {
  EXPECT_EQ(fields_of("tel:+3906123;npdi;rn=1"), "+3906123||0|;npdi;rn=1|");
  EXPECT_EQ(parse_uri("TEL:112")->scheme, Scheme::tel);
}

TEST(LibreQuirk, AServiceUrnKeepsItsService) {
  EXPECT_EQ(fields_of("urn:service:sos.police"), "service:sos.police||0||");
  EXPECT_EQ(parse_uri("urn:service:sos")->scheme, Scheme::urn);
}

TEST(LibreQuirk, AnUnquotedDisplayNameKeepsEveryWord) {
  EXPECT_EQ(parse_name_addr("Ufficio Reclami <sip:a@b>")->display_name, "Ufficio Reclami");
}

TEST(Uri, GivesItsHeaders) {
  const Uri uri = *parse_uri("sip:a@b?Reasons=no&reason=SIP%3Bcause%3D302&Privacy=history");
  EXPECT_EQ(uri_header(uri, "Reason"), "SIP%3Bcause%3D302");
  EXPECT_EQ(uri_header(uri, "Privacy"), "history");
  EXPECT_FALSE(uri_header(uri, "Route"));
}

TEST(NameAddr, IsCutIntoItsFields) {
  for (const auto& [text, fields] : std::initializer_list<TextRow>{
           {R"("a <sip:x@y>; \"" <sip:a@b;lr> ;tag=1)", R"("a <sip:x@y>; \""|sip:a@b;lr|;tag=1)"},
           {"sip:a@b ;tag=1;x=\"<y>\"", "|sip:a@b|;tag=1;x=\"<y>\""},
           {"name<tel:1>", "name|tel:1|"},
           {"< sip:a@b >", "|sip:a@b|"},
           {"<sip:a@b> x", "refused"},
           {"<sip:a@b>, <sip:c@d>", "refused"},
           {"\"a\" sip:a@b", "refused"},
           {"\"a\" b <sip:a@b>", "refused"},
           {"<>", "refused"},
           {"*", "refused"},
       }) {
    const auto address = parse_name_addr(text);
    EXPECT_EQ(
        address ? fmt::format("{}|{}|{}", address->display_name, address->uri.text, address->parameters) : "refused",
        fields);
  }
}

TEST(Syntax, ParametersAreFoundOnlyWhereTheyAreParameters) {
  const std::string_view value = R"("x;tag=no" <sip:a@b;tag=no>;text="a;tag=no"; TAG = yes ;lr;tags=no)";
  EXPECT_EQ(parameter(value, "tag"), "yes");
  EXPECT_EQ(parameter(value, "lr"), "");
  EXPECT_EQ(parameter(";user=phone", "user"), "phone");
  EXPECT_FALSE(parameter("tag=1", "tag"));
  EXPECT_EQ(without_parameter(value, "tag"), R"("x;tag=no" <sip:a@b;tag=no>;text="a;tag=no";lr;tags=no)");
  EXPECT_EQ(without_parameters("1800 ;refresher=uac"), "1800");
}

TEST(Syntax, EveryByteSurvivesEscaping) {
  std::string bytes;
  for (int byte = 0; byte < 256; ++byte) bytes += static_cast<char>(byte);
  const std::string text = "sip:" + escape_user(bytes) + "@b;p=" + escape_value(bytes);
  const Uri uri = parse_uri(text).value();
  EXPECT_EQ(unescape(uri.user), bytes);
  EXPECT_EQ(unescape(parameter(uri.parameters, "p").value()), bytes);
  EXPECT_EQ(unescape("%zz%-1%4"), "%zz%-1%4");
}

TEST(Syntax, QuotingKeepsTextAsText) {
  EXPECT_EQ(quote("a\"b\\\r\n"), R"("a\"b\\  ")");
  EXPECT_EQ(unquote(R"("a\"b\\")"), "a\"b\\");
  EXPECT_EQ(unquote("plain"), "plain");
}

TEST(Syntax, NumbersAreDigitsThatFit) {
  EXPECT_EQ(parse_number("0004294967295"), 4294967295U);
  for (const std::string_view text : {"", "4294967296", "-1", "+1", "1 ", "0x1"})
    EXPECT_FALSE(parse_number(text)) << text;
}

}  // namespace
}  // namespace varco::sip
