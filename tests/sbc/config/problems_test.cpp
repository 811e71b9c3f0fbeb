#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "sbc/config/node.hpp"
#include "tests/sbc/config/example.hpp"

namespace varco::sbc {
namespace {

using testing::HasSubstr;

struct Fault {
  std::string json;
  std::string key;
  std::string words;  // of the message
};

void expect_one_problem(const Fault& fault, bool loads) {
  const auto loaded = parse_config(fault.json);
  SCOPED_TRACE(fault.key + ": " + fault.words);
  EXPECT_EQ(loaded.config != nullptr, loads);
  ASSERT_EQ(loaded.problems.size(), 1U) << loaded.report();
  EXPECT_EQ(loaded.problems[0].key, fault.key);
  EXPECT_THAT(loaded.report(), HasSubstr(fault.words));
}

std::string changed(std::string_view from, std::string_view to) { return replaced(minimal(), from, to); }

TEST(ConfigErrors, EachFaultGivesOneErrorWithItsKeyAndAFix) {
  const Fault faults[] = {
      {with_beta_keys(R"("max_call": 1)"), "peers.beta.max_call", R"(did you mean "max_calls"?)"},
      {with_beta_keys(R"("keepalive": 1)"), "peers.beta.keepalive", R"(did you mean "keepalive_s"?)"},
      {with_beta_keys(R"("MaxCPS": 1)"), "peers.beta.MaxCPS", R"(did you mean "max_cps"?)"},
      {with_beta_keys(R"("colour": 1)"), "peers.beta.colour", "remove it"},
      {with_top_keys(R"("keepalive_s": 1)"), "keepalive_s", "move it to `peers.NAME`"},
      {changed(R"("addresses": ["198)", R"("address": ["198)"), "peers.beta.address", R"(did you mean "addresses"?)"},
      {with_beta_keys(R"("transport": "UDP")"), "peers.beta.transport", R"(did you mean "udp"?)"},
      {with_beta_keys(R"("transport": "quic")"), "peers.beta.transport", R"("udp", "tcp" or "tls")"},
      {with_beta_keys(R"("keepalive_s": "60")"), "peers.beta.keepalive_s", "without quotes"},
      {with_beta_keys(R"("keepalive_s": -1)"), "peers.beta.keepalive_s", "seconds from 0 to"},
      {with_beta_keys(R"("keepalive_s": 0.5)"), "peers.beta.keepalive_s", "cannot be 0.5"},
      {with_beta_keys(R"("max_calls": 18446744073709551617)"), "peers.beta.max_calls", "from 0 to"},
      {with_beta_keys(R"("max_calls": null)"), "peers.beta.max_calls", "leave the key out"},
      {with_beta_keys(R"("prack": 1)"), "peers.beta.prack", "true or false"},
      {with_beta_keys(R"("session_expires_s": 30)"), "peers.beta.session_expires_s", "from 90"},
      {with_beta_keys(R"("min_session_expires_s": 3600)"), "peers.beta.min_session_expires_s", "is above"},
      {with_beta_keys(R"("media_networks": ["10.0.0.1/8"])"), "peers.beta.media_networks[0]", "its first address"},
      {with_beta_keys(R"("media_networks": ["10.0.0.0/33"])"), "peers.beta.media_networks[0]", "such as"},
      {with_beta_keys(R"("media_networks": ["0.0.0.0/"])"), "peers.beta.media_networks[0]", "such as"},
      {with_beta_keys(R"("incoming": 3)"), "peers.beta.incoming", "an object"},
      {with_beta_keys(R"("prack": true, "prack": false)"), "peers.beta.prack", "is given twice"},
      {changed(R"("op_id": "202")", R"("op_id": 202)"), "operators.beta.op_id", "in quotes"},
      {changed(R"("beta.it")", R"("beta.it ")"), "operators.beta.domain", "white space"},
      {changed(R"("beta.it")", R"("beta.it\r\nVia: x")"), "operators.beta.domain", "a domain name"},
      {changed(R"("self": "alfa")", R"("self": "alpha")"), "self", R"("alpha" is not in `operators`)"},
      {changed(R"(["beta"])", R"(["btea"])"), "default_route[0]", R"(did you mean "beta"?)"},
      {changed(R"(["beta"])", R"("beta")"), "default_route", "in [ ]"},
      {changed(R"("interface": "outside")", R"("interface": "wan")"), "peers.beta.interface", R"("inside" or)"},
      {changed(R"("interface": "outside",)", ""), "peers.beta.interface", "is missing"},
      {changed("198.51.100.2:5060", "198.51.100.2"), "peers.beta.addresses[0]", "and port"},
      {changed("198.51.100.2:5060", "sbc.beta.it:5060"), "peers.beta.addresses[0]", "IPv4"},
      {changed("198.51.100.2:5060", "198.51.100.1:5060"), "peers.beta.addresses[0]", "is our own"},
      {changed(R"(["198.51.100.2:5060"])", "[]"), "peers.beta.addresses", "has 0 entries"},
      {changed(R"("inside", "addresses": ["192.0.2.2)", R"("outside", "addresses": ["198.51.100.2)"),
       "peers.beta.addresses[0]", "is also peers.core.addresses[0]"},
      {changed(R"("192.0.2.1")", R"("0.0.0.0")"), "interfaces.inside.address", "of this host"},
      {changed(R"("192.0.2.1")", R"("198.51.100.1")"), "interfaces.outside.sip_port", "interfaces.inside.sip_port"},
      {changed(R"("core":)", R"("my core":)"), "peers.my core", "is no valid name"},
      {with_top_keys(R"("threads": 0)"), "threads", "from 1 to 64"},
      {with_top_keys(R"("media": {"ports": [32000, 10000]})"), "media.ports", "first"},
      {"[]", "", "an object"},
  };
  for (const Fault& fault : faults) expect_one_problem(fault, false);
}

TEST(ConfigErrors, ALikelyMistakeIsAWarning) {
  const Fault faults[] = {
      {with_beta_keys(R"("max_calls": 0)"), "peers.beta.max_calls", "for no limit, leave the key out"},
      {with_beta_keys(R"("max_kbps": 10)"), "peers.beta.max_kbps", "less than one G.711 call"},
      {with_beta_keys(R"("load_sharing": true)"), "peers.beta.load_sharing", "one address"},
      {changed(R"("inside": {)", R"("spare": {"address": "192.0.2.9"}, "inside": {)"), "interfaces.spare", "no peer"},
      {changed(R"("198.51.100.1")", R"("127.0.0.1")"), "peers.beta.addresses[0]", "loopback"},
      {changed(R"("operator": "alfa")", R"("operator": "beta")"), "self", "our own operator"},
      {changed(R"("beta.it")", R"("ALFA.it")"), "operators.beta.domain", "also the domain of alfa"},
      {with_top_keys(
           R"("routes": [{"from": "core", "to": ["beta"]}, {"from": "core", "prefix": "06", "to": ["beta"]}])"),
       "routes[1]", "hidden by routes[0]"},
      {with_top_keys(R"("routes": [{"prefix": "0", "to": ["beta"]}, {"prefix": "0044", "to": ["beta"]},
                                   {"prefix": "004420", "to": ["beta"]}, {"to": ["beta"]}])"),
       "routes[2]", "hidden by routes[1]"},
  };
  for (const Fault& fault : faults) expect_one_problem(fault, true);
}

TEST(ConfigErrors, AllComeAtOnceInTheOrderOfTheFileWithTheirLines) {
  const std::string json = with_top_keys(R"("threads": "2")", with_beta_keys(R"("max_call": 1, "prack": "no")"));
  EXPECT_EQ(parse_config(replaced(json, R"("state")", "7")).report("varco.json"),
            "varco.json:2: error: threads: cannot be \"2\". Fix: write a whole number from 1 to 64, without quotes.\n"
            "varco.json:13: error: peers.beta.prack: cannot be \"no\". Fix: write true or false, without quotes.\n"
            "varco.json:13: error: peers.beta.max_call: unknown key. Fix: did you mean \"max_calls\"?\n"
            "varco.json:17: error: state_dir: cannot be 7. Fix: write, in quotes, a path.\n");
}

TEST(ConfigErrors, ABrokenEntryDoesNotShiftTheNamesAfterIt) {
  expect_one_problem({changed(R"("core": {)", R"("broken": 1, "core": {)"), "peers.broken", "an object"}, false);
}

TEST(ConfigErrors, AKeyCannotWriteToTheTerminal) {
  EXPECT_THAT(parse_config(with_top_keys(R"("a\u001b[2J\nb": 1)")).report(), HasSubstr("a?[2J?b"));
}

TEST(ConfigSyntax, EachSlipIsNamedWithItsLine) {
  const std::pair<std::string, std::string> slips[] = {
      {"{\n\"a\": 1,\n}", ":3: error: a comma stands before a closing bracket"},
      {"{\"a\": [1,]}", "a comma stands before a closing bracket"},
      {"{\r\n\"a\": 1\r\n\"b\": 2}", ":3: error: a comma or a closing bracket is missing"},
      {"{\r\"a\": {\r\"b\" 2}}", ":3: error: a: a key has no colon"},
      {"{\"a\": 02}", "leading 0"},
      {"{\"a\": True}", "lower case"},
      {"{a: 1}", "double quotes"},
      {"{'a': 1}", "straight double quotes"},
      {"{\xe2\x80\x9c"
       "a\xe2\x80\x9d: 1}",
       "straight double quotes"},
      {"{\"a\":\xc2\xa0 1}", "no-break space"},
      {"# note\n{}", "start a comment with //"},
      {"{} /* note", "a comment is not closed"},
      {"{\"a\": \"C:\\varco\"}", "backslash"},
      {"{\"a\": \"citt\xe0\"}", "not UTF-8"},
      {"{\"a\": \"b\n}", "not closed on its line"},
      {"{\"a\": 1e999}", "too large"},
      {"{\"a\": {}", "ends too early"},
      {"{}}", "text follows the closing }"},
      {" \n", "the file is empty"},
      {minimal() + std::string(1, '\0') + "x", "zero bytes"},
      {std::string{"\xff\xfe{\0\"", 5}, "starts as UTF-16LE"},
  };
  for (const auto& [json, words] : slips) EXPECT_THAT(parse_config(json).report(), HasSubstr(words));
}

TEST(ConfigSyntax, SizeAndNestingAreLimited) {
  std::string many = "[0";
  for (std::size_t i = 0; i < config::max_children; ++i) many += ",0";
  const std::pair<std::string, std::string> excesses[] = {
      {minimal() + std::string(config::max_file_bytes, ' '), "larger than 4 MiB"},
      {std::string(100'000, '['), "nested more than 16 deep"},
      {many + ']', "more than 10000 entries"},
      {'"' + std::string(config::max_text_bytes + 1, 'a') + '"', "longer than 4096 bytes"},
  };
  for (const auto& [json, words] : excesses) EXPECT_THAT(parse_config(json).report(), HasSubstr(words));
}

std::string widened(std::string_view ascii, std::size_t width, bool big_endian) {
  std::string bytes;
  for (const char c : ascii) bytes += big_endian ? std::string(width - 1, '\0') + c : c + std::string(width - 1, '\0');
  return bytes;
}

TEST(ConfigSyntax, AFileMeansTheSameHoweverItWasSaved) {
  using namespace std::string_literals;
  const std::string json = with_beta_keys(R"("max_calls": 7)");
  const std::string saved[] = {
      "\xef\xbb\xbf" + json,
      "\xff\xfe" + widened(json, 2, false),
      "\xfe\xff" + widened(json, 2, true),
      widened(json, 2, false),
      widened(json, 2, true),
      "\xff\xfe\0\0"s + widened(json, 4, false),
      "\0\0\xfe\xff"s + widened(json, 4, true),
      "// citt\xe0, in Latin-1\r\n/* more */" + json + "// the end",
  };
  for (const auto& bytes : saved) {
    const auto loaded = parse_config(bytes);
    ASSERT_EQ(loaded.report(), "");
    EXPECT_EQ(loaded.config->find_peer("beta")->admission.incoming.calls, 7U);
  }
}

TEST(ConfigWarnings, TranscodingNeedsAThreadForEvery250Calls) {
  expect_one_problem({with_top_keys(R"("media": {"max_transcoded": 501, "threads": 2})"), "media.max_transcoded",
                      "`media.threads` to 3"},
                     true);
  EXPECT_EQ(parse_config(with_top_keys(R"("media": {"max_transcoded": 500, "threads": 2})")).report(), "");
}

TEST(ConfigFile, OneThatCannotBeReadSaysWhy) {
  EXPECT_THAT(load_config("examples/absent.json").report(), HasSubstr("No such file"));
  EXPECT_THAT(load_config("examples").report(), HasSubstr("Is a directory"));
  EXPECT_THAT(load_config("/dev/zero").report(), HasSubstr("larger than"));
}

}  // namespace
}  // namespace varco::sbc
