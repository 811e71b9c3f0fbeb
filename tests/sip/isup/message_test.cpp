#include "sip/isup/message.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <random>
#include <sstream>

#include "sip/isup/describe.hpp"
#include "sip/isup/parameters.hpp"

namespace varco::sip::isup {
namespace {

Message decoded(std::string_view hex) { return Message::decode(from_hex(hex).value()).value(); }

// From the parameters alone, without the received bytes to fall back on.
std::string rebuilt(const Message& message) {
  return Message(message.type(), {message.parameters().begin(), message.parameters().end()}).encode();
}

TEST(IsupMessage, TheCorpusRoundTripsExactly) {
  const char* corpus = std::getenv("VARCO_CORPUS");
  if (corpus == nullptr) GTEST_SKIP() << "VARCO_CORPUS is not set";
  std::ifstream rows(std::string(corpus) + "/isup/isup.tsv");
  std::string row;
  std::getline(rows, row);
  int count = 0;
  for (std::string name, type, hex; std::getline(rows, row) && std::istringstream(row) >> name >> type >> hex;
       ++count) {
    const Message message = decoded(hex);
    EXPECT_EQ(to_hex(message.encode()), hex) << name;
    EXPECT_EQ(to_hex(rebuilt(message)), hex) << name;
    EXPECT_EQ(describe(message.encode()).name, type) << name;
    for (const auto& [code, value] : message.parameters()) {
      if (is_number(code)) EXPECT_EQ(encode_number(code, decode_number(code, value).value()), value) << name;
    }
  }
  EXPECT_GE(count, 15);
}

TEST(IsupMessage, EveryKindIsReadDescribedAndRebuilt) {
  const std::pair<std::string_view, std::string_view> cases[] = {
      {"011048100903020a0804909306214365f70a070417932021436500",
       "IAM: nature of connection: 10; forward call indicators: 4810, interworking, diversion restricted; calling "
       "category: national operator; transmission medium: 3.1 kHz audio; called number: 39601234567 (international); "
       "calling number: 3902123456 (international, restricted, network provided)"},
      {"060621012901012e010000",
       "ACM: backward call indicators: 0621, charge, subscriber free, interworking; optional backward call "
       "indicators: 01, in-band information; access delivery: set-up message generated"},
      {"07020000", "CON: backward call indicators: 0200, charge"},
      {"0900", "ANM"},
      {"2c02012c01f900", "CPG: event: progress; notification: remote hold"},
      {"0c0200028391", "REL: cause: 17 (user busy), location 3"},
      {"0c02000303809c", "REL: cause: 28 (invalid number format), location 3"},
      {"1000", "RLC"},
      {"0d0100", "SUS: initiated by: network"},
      {"0e0000", "RES: initiated by: subscriber"},
      {"2f02000382e3e5", "CFN: cause: 99 (unknown parameter), location 2, diagnostics e5"},
      {"1ff100", "FAR: facility: malicious call identification"},
      {"36013b010100", "IDR: MCID request: 01, identity"},
      {"37013c0100e204524d0a311e020102f5010700",
       "IRS: MCID response: 00; incoming trunk identity: RM?1; signalling point code: 0102; parameter 0xf5: 07"},
      {"e0", "COM"},
  };
  for (const auto& [hex, words] : cases) {
    EXPECT_EQ(describe(from_hex(hex).value()).line(), words);
    EXPECT_EQ(to_hex(rebuilt(decoded(hex))), hex);
  }
}

TEST(IsupMessage, WhatIsNotChangedKeepsItsBytes) {
  // An unknown message, an empty optional part, a gap before it, and a line end after the message.
  for (const std::string_view hex : {"e50a000d", "090100", "0902ff2e010000", "10000d0a"}) {
    Message message = decoded(hex);
    message.remove(Code::connected_number);
    if (message.find(Code::access_delivery)) message.set(Code::access_delivery, octets({0}));
    EXPECT_EQ(to_hex(message.encode()), hex);
  }
  EXPECT_EQ(describe("\xe5\x0a").line(), "message 0xe5: content: 0a");
}

TEST(IsupMessage, AChangeMovesThePointersAndKeepsUnknownParametersInOrder) {
  Message iam = decoded("010000000a0002050303902af50200012e0100f60000");
  iam.set(Code::called_number, encode_number(Code::called_number, {.digits = "39C60"}));
  iam.remove(Code::access_delivery);
  iam.remove(Code::called_number);
  EXPECT_EQ(to_hex(iam.encode()), "010000000a000207058410936c00f5020001f60000");
}

TEST(IsupMessage, APointerOfZeroMeansNoOptionalParameters) {
  EXPECT_EQ(decoded("060424000c04031020100000").parameters().size(), 1U);
}

TEST(IsupMessage, AFaultIsNamed) {
  const std::pair<std::string, std::string_view> cases[] = {
      {"", "the message is empty"},
      {"0110", "the fixed part is cut short"},
      {"09", "a pointer is missing"},
      {"0c0000028090", "the pointer to the mandatory parameter leads astray"},
      {"0c0900028090", "the pointer to the mandatory parameter leads astray"},
      {"0c02000180", "a mandatory parameter has a wrong length"},
      {"0c0200058090", "a mandatory parameter is cut short"},
      {"0c020202809000", "the pointer to the optional part leads astray"},
      {"0901", "the pointer to the optional part leads astray"},
      {"090121", "an optional parameter is cut short"},
      {"0901210500", "an optional parameter is cut short"},
      {"09012e0100", "the optional part has no end"},
      {"e5" + std::string(2 * max_message_bytes, '0'), "the message is longer than 1024 octets"},
  };
  for (const auto& [hex, fault] : cases) {
    const auto message = Message::decode(from_hex(hex).value());
    EXPECT_EQ(message ? "decoded" : message.error(), fault) << hex;
  }
}

TEST(IsupMessage, DamagedBytesAreRefusedOrSurviveARebuild) {
  const std::string sound =
      from_hex("011048000a03020907041093602143650a0704139320214365e2024142130203310c0000").value();
  std::mt19937 random(763);
  int accepted = 0;
  for (int round = 0; round < 5000; ++round) {
    std::string bytes = sound.substr(0, round % 4 == 0 ? random() % sound.size() + 1 : sound.size());
    bytes[random() % bytes.size()] = static_cast<char>(random());
    for (const char c : describe(bytes).line()) ASSERT_TRUE(c >= ' ' && c <= '~') << to_hex(bytes);
    const auto message = Message::decode(bytes);
    if (!message || !message->is_known()) continue;
    ++accepted;
    ASSERT_TRUE(std::ranges::equal(Message::decode(rebuilt(*message)).value().parameters(), message->parameters()))
        << to_hex(bytes);
  }
  EXPECT_GT(accepted, 1000);
}

TEST(IsupNumber, EveryFieldAndLengthRoundTrips) {
  std::mt19937 random(769);
  for (std::size_t round = 0; round < 1000; ++round) {
    Number number{static_cast<Nature>(random() % 128),
                  random() % 2 == 0,
                  static_cast<std::uint8_t>(random() % 8),
                  static_cast<Presentation>(random() % 4),
                  static_cast<Screening>(random() % 4),
                  "",
                  random() % 2 == 0,
                  static_cast<std::uint8_t>(random())};
    while (number.digits.size() < round % (max_digits + 1)) number.digits += "0123456789ABCDE"[random() % 15];
    ASSERT_EQ(decode_number(Code::generic_number, encode_number(Code::generic_number, number)), number);
  }
}

TEST(IsupRedirection, TheNationalCodingOfAForwardedCall) {
  // ST 763 §3.1.4.1: call forwarded, unconditional, once.
  const auto unconditional = RedirectingReason::unconditional;
  EXPECT_EQ(to_hex(encode_redirection({false, unconditional, 1, unconditional})), "3331");
  EXPECT_EQ(decode_redirection("\x33").value().reason, unconditional);
  EXPECT_FALSE(decode_redirection(octets({0, 0})));
}

}  // namespace
}  // namespace varco::sip::isup
