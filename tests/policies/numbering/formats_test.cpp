#include <algorithm>
#include <fstream>
#include <random>
#include <set>

#include "policies/numbering/districts.hpp"
#include "policies/numbering/routing_number.hpp"
#include "policies/numbering/spelling.hpp"
#include "tests/policies/numbering/router.hpp"

namespace varco::policies::test {
namespace {

// Makes valid numbers from a row of the format table alone.
class NumberMaker {
 public:
  RoutingNumber make(const Format& format) {
    RoutingNumber made{.form = format.form};
    for (const Field field : format.fields) {
      if (field == Field::district) made.code = district();
      if (field == Field::op_id) made.op_id = op_id();
      if (field == Field::origin) made.origin = op_id();
      if (field == Field::block && between(0, 1) == 0) made.code = fill(one_of({district(), "0325", "0929"}), 6);
      if (field == Field::carrier) made.code = one_of({"1022", "1055", "10033"});
      if (field == Field::vpn_code) made.code = one_of({"1482", "1494"});
      if (field == Field::mobile_code) made.code = one_of({"361", "362", "364"});
      if (field == Field::voicemail_code) made.code = "363";
      if (field == Field::ecall_mode) made.manual = between(0, 1) == 1;
    }
    made.number = format.carries.bits == 0 ? fill("", between(format.shortest, format.longest)) : carried(format);
    return made;
  }

  std::size_t between(std::size_t low, std::size_t high) { return low + random_() % (high - low + 1); }

 private:
  std::string one_of(const Texts& texts) { return texts[between(0, texts.size() - 1)]; }
  OpId op_id() { return {static_cast<std::uint16_t>(between(200, 999))}; }

  std::string fill(std::string digits, std::size_t length) {
    while (digits.size() < length) digits += static_cast<char>('0' + between(0, 9));
    return digits;
  }

  std::string district() {
    std::string code;
    while (code.empty()) code = district_of(fill("0", 4));
    return code;
  }

  // In the order of `Kind`.
  Texts one_of_each_kind() {
    return {fill(district(), between(6, 11)),
            fill("3", between(9, 10)),
            fill("55", 10),
            fill(one_of({"001", "0044", "0086"}), between(9, 17)),
            fill("00800", 13),
            fill(one_of({"800", "803", "840", "841", "847", "848", "892", "895", "899", "178", "199"}), between(3, 10)),
            fill("894", 6 + 2 * between(0, 1)),
            fill(one_of({"700", "701", "702", "709"}), 10),
            fill(one_of({"4556", "4557"}), 5),
            "186",
            one_of({fill("151", 4), fill("116", 6), "117"}),
            "112",
            one_of({"113", "115", "118", "1530"}),
            one_of({"131", "132", "135", "138", "1341"}),
            "114"};
  }

  std::string carried(const Format& format) {
    const Texts samples = one_of_each_kind();
    for (;;) {
      const std::size_t kind = between(0, samples.size() - 1);
      if (format.carries.has(static_cast<Kind>(kind))) return samples[kind];
    }
  }

  std::mt19937 random_{769};
};

tl::expected<CalledNumber, std::string> parse_user_part(const std::string& text) {
  static const RoutingPlan plan = national_plan();
  const auto spelling = read_spelling(text);
  if (!spelling) return tl::make_unexpected(std::string(spelling.error()));
  return parse_called(spelling->digits, {plan.operators});
}

TEST(Formats, WhatIsBuiltParsesBackToTheSameFields) {
  NumberMaker maker;
  for (const Format& format : formats) {
    ASSERT_EQ(&format_of(format.form), &format);
    for (int round = 0; round < 300; ++round) {
      const RoutingNumber made = maker.make(format);
      const auto parsed = parse_user_part(user_part(made));
      ASSERT_TRUE(parsed) << user_part(made) << ": " << parsed.error();
      ASSERT_TRUE(parsed->fields == made) << user_part(made);
    }
  }
}

TEST(Formats, ADamagedNumberIsRefusedOrKeepsEveryDigit) {
  NumberMaker maker;
  int refused = 0;
  for (int round = 0; round < 6000; ++round) {
    std::string text = user_part(maker.make(formats.at(maker.between(0, formats.size() - 2))));
    const std::string digits(maker.between(0, 2), static_cast<char>('0' + maker.between(0, 9)));
    text.replace(maker.between(4, text.size()), maker.between(0, 2), digits);
    const auto parsed = parse_user_part(text);
    refused += parsed ? 0 : 1;
    ASSERT_EQ(parsed ? user_part(parsed->fields) : text, text);
  }
  EXPECT_GT(refused, 2000);
}

TEST(Formats, TheLongestNumbersAreThoseOfTheSpecification) {
  // ST 769 §6.1 counts the 39, except for C12.
  for (const auto& [longest, length] :
       std::initializer_list<std::pair<std::string, std::size_t>>{{"+39C802028002001234", 18},
                                                                  {"+3901802028002001234", 19},
                                                                  {"+39C8220289412345", 16},
                                                                  {"+39C122021003300441234567890123", 28 + 2},
                                                                  {"+391003300441234567890123", 24},
                                                                  {"+39C1003300441234567890123", 25},
                                                                  {"+39C1103302123456789", 19},
                                                                  {"+39148212345678901234567890", 26},
                                                                  {"+39C9601211120201", 16},
                                                                  {"+39C9701211129201", 16}}) {
    EXPECT_EQ(longest.size() - 1, length) << longest;
    EXPECT_TRUE(parse_user_part(longest)) << longest;
    EXPECT_FALSE(parse_user_part(longest + '1')) << longest;
  }
}

std::string table_row(const Format& format) {
  constexpr std::array names{"",     " DIST",   " OP",        " ORIGIN", " [BLOCK]", " XY(Z)",
                             " VPN", " MOBILE", " VOICEMAIL", " NUMBER", " `9`",     " Y"};
  std::string fields = format.code.empty() ? "" : fmt::format(" `{}`", format.code);
  for (const Field field : format.fields) fields += names.at(static_cast<std::size_t>(field));
  const std::string digits = format.shortest == format.longest ? std::to_string(format.longest)
                                                               : fmt::format("{}–{}", format.shortest, format.longest);
  return fmt::format("| {} |{} | {} | {} | {} |", format.use, fields, digits,
                     format.delivery == Delivery::whole ? "whole" : "number", format.rule.text.substr(7));
}

TEST(Formats, TheManualHasTheSameTable) {
  std::string wanted = "| --- | --- | --- | --- | --- |\n";
  for (const Format& format : formats) wanted += table_row(format) + '\n';
  std::ifstream page("docs/numbering.md");
  const std::string manual(std::istreambuf_iterator<char>(page), {});
  EXPECT_NE(manual.find(wanted + '\n'), std::string::npos) << "docs/numbering.md must hold:\n" << wanted;
}

TEST(Districts, ThereAre232AndNoneStartsAnother) {
  std::set<std::string> codes;
  for (int rest = 0; rest < 1000; ++rest) {
    const std::string digits = fmt::format("0{:03}", rest);
    const auto prefixes = {digits.substr(0, 2), digits.substr(0, 3), digits};
    EXPECT_LE(std::ranges::count_if(prefixes, is_district), 1) << digits;
    if (!district_of(digits).empty()) codes.emplace(district_of(digits));
  }
  EXPECT_EQ(codes.size(), 232U);
  EXPECT_TRUE(is_district("0585"));
  EXPECT_FALSE(is_district("0325"));
}

TEST(Districts, ARoutingBlockMayBeInAnyFreeCode) {
  for (const char* block : {"021234", "032500", "014012"}) EXPECT_TRUE(is_routing_block(block)) << block;
  for (const char* wrong : {"018000", "003312", "321234", "02123", "0212345"}) EXPECT_FALSE(is_routing_block(wrong));
}

TEST(Plan, LengthsAndDecades) {
  for (const char* valid : {"061234", "06123456789", "335123456", "3351234567", "001234567", "00123456789012345"}) {
    EXPECT_TRUE(classify(valid)) << valid;
  }
  for (const char* wrong :
       {"06123", "061234567890", "33512345", "33512345678", "001234567890123456", "212345678", "612345678", "912345678",
        "551234567", "8941234", "702200123", "455611", "1121", "4012", "000123456789", "0140123456", "", "06a12345"}) {
    EXPECT_FALSE(classify(wrong)) << wrong;
  }
}

TEST(Plan, ANumericPhoneContextCompletesALocalNumber) {
  for (const auto& [spelt, global] : std::initializer_list<std::pair<std::string_view, std::string_view>>{
           {"tel:02079460000;phone-context=+44", "+442079460000"},
           {"sip:7946-0000;Phone-Context=%2B44-20@pbx", "+442079460000"},
           {"tel:01614960000;phone-context=+4420", ""},
           {"tel:0033140000000;phone-context=+44", "+33140000000"},
           {"tel:+390612345678;phone-context=+44", "+390612345678"},
           {"tel:678;phone-context=+390612345", "+390612345678"},
           {"tel:0612345678;phone-context=+39081", "+390612345678"},
           {"tel:335123456;phone-context=+3902", "+39335123456"},
           {"tel:0612345678;phone-context=pbx.example", "+390612345678"}}) {
    EXPECT_EQ(global_form(spelt).value_or(GlobalNumber{}).text, global) << spelt;
  }
}

TEST(Plan, EverySpellingGivesOneGlobalNumber) {
  for (const char* spelt :
       {"0612345678", "00390612345678", "+390612345678", "tel:+39-06-1234.5678", "(06) 1234 5678",
        "TEL:0612345678;phone-context=+39", "sip:%2B39%30612345678@pbx", "sips:0612345678;isub=12@pbx;user=phone"}) {
    EXPECT_EQ(global_form(spelt).value_or(GlobalNumber{}).text, "+390612345678") << spelt;
  }
  for (const char* wrong : {"+39612345678", "sip:anonymous@anonymous.invalid", "sip:0612345678", "mailto:0612345678@a",
                            "+", "+39", "+390044207946000", "06+12345678", "0612345678%0d%0a"}) {
    EXPECT_FALSE(global_form(wrong)) << wrong;
  }
}

}  // namespace
}  // namespace varco::policies::test
