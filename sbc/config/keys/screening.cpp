#include <algorithm>
#include <fstream>
#include <string>

#include "policies/numbering/numbers.hpp"
#include "sbc/config/keys/subjects.hpp"
#include "sbc/roaming/roaming_url.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc::config {
namespace {

Kind<std::string> screening_exception() {
  return text("an Italian number such as \"+390612345678\", or a prefix such as \"+39061234*\"",
              [](std::string_view entry) {
                if (entry.ends_with('*')) entry.remove_suffix(1);
                return entry.starts_with("+39") && policies::all_digits(entry.substr(1));
              });
}

void read_roaming_token(Keys& keys, const std::filesystem::path& file, std::string& token) {
  constexpr std::size_t longest = 4096;
  std::ifstream in(file, std::ios::binary);
  std::string content(longest + 1, '\0');
  content.resize(static_cast<std::size_t>(in.read(content.data(), longest + 1).gcount()));
  token = sip::trim(std::string_view(content).substr(content.starts_with("\xEF\xBB\xBF") ? 3 : 0));
  const bool is_word = std::ranges::all_of(token, [](char c) { return c > ' ' && c <= '~'; });
  if (!in.is_open()) {
    keys.error("token_file", "cannot be opened", "check its path and permissions");
  } else if (token.empty() || !is_word || content.size() > longest) {
    keys.error("token_file", "holds no token", "write one word of up to 4096 ASCII characters in it");
  }
}

void roaming_keys(Keys& keys, Config& config) {
  RoamingSettings& roaming = config.roaming;
  policies::ScreeningSettings& screening = config.routing.screening;
  const auto url =
      text("an http or https URL with {number} in it, such as \"https://hlr.alfa.it/roaming?number={number}\"",
           [](std::string_view value) { return parse_roaming_url(value).has_value(); });
  screening.has_roaming_check =
      keys.add("url", roaming.url, url, "Where to ask; without it every mobile caller is allowed");
  keys.add("deadline_ms", roaming.deadline, milliseconds(1, 5000), "How long a call waits for the answer");
  keys.add("default", screening.allow_when_unknown, choice<bool>({{"allow", true}, {"block", false}}),
           "For a call that gets no answer");
  keys.add("max_in_flight", roaming.max_in_flight, integer<std::size_t>(1, 1000),
           "Checks at a time on each shard; past it a call gets the default");
  if (std::filesystem::path file; keys.add("token_file", file, file_path(), "Holds a bearer token to send")) {
    read_roaming_token(keys, file, roaming.token);
  }
  std::filesystem::path authorities;
  keys.add("authorities", authorities, file_path(), "PEM certificates that https trusts",
           {.default_words = "the system's"});
  if (roaming.url.starts_with("https:")) {
    const auto trust = load_roaming_trust(authorities);
    if (!trust)
      keys.error("authorities", trust.error(), "name a PEM file with the authority of the server's certificate");
    roaming.trust = trust.value_or(nullptr);
  }
  if (!keys.given("url") && !screening.allow_when_unknown) {
    keys.warn("default", "has no effect without `url`: every mobile caller is allowed", "add `url`");
  }
}

}  // namespace

void screening_keys(Keys& keys, Config& config) {
  using policies::ScreeningMode;
  keys.group("screening", "Italian calling numbers on calls from foreign carriers", [&](Keys& group) {
    policies::ScreeningSettings& screening = config.routing.screening;
    group.add("mode", screening.mode,
              choice<ScreeningMode>(
                  {{"block", ScreeningMode::block}, {"count", ScreeningMode::count}, {"off", ScreeningMode::off}}),
              "With `count`, a call that would be refused is only counted");
    group.add("exceptions", screening.exceptions, list_of(screening_exception()), "Callers that are never refused");
    group.group("roaming", "The check of mobile callers", [&](Keys& inner) { roaming_keys(inner, config); });
  });
}

}  // namespace varco::sbc::config
