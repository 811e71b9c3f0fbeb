#include "policies/screening/screening.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policies/numbering/kind.hpp"
#include "policies/numbering/routing_number.hpp"
#include "policies/numbering/rules.hpp"
#include "policies/numbering/spelling.hpp"

namespace varco::policies {
namespace {

constexpr Rule roaming_unanswered{"roaming check unanswered"};

bool is_excepted(const ScreeningSettings& settings, const GlobalNumber& caller) {
  return std::any_of(settings.exceptions.begin(), settings.exceptions.end(), [&](std::string_view entry) {
    return entry.ends_with('*') ? caller.text.starts_with(entry.substr(0, entry.size() - 1)) : caller.text == entry;
  });
}

std::optional<Refusal> block_or_count(const ScreeningSettings& settings, std::string reason, Findings& findings) {
  if (settings.mode == ScreeningMode::block) return Refusal{403, Cause{21}, clause::spoofing, std::move(reason)};
  findings.push_back({clause::spoofing, std::move(reason)});
  return std::nullopt;
}

}  // namespace

Decision<std::optional<GlobalNumber>> screen_caller(const ScreeningSettings& settings,
                                                    std::span<const std::string_view> uris, Findings& findings) {
  std::optional<GlobalNumber> mobile;
  if (settings.mode == ScreeningMode::off) return mobile;
  for (const std::string_view uri : uris) {
    const auto spelling = read_spelling(number_part(uri));
    if (!spelling || !all_digits(spelling->digits) || spelling->digits.starts_with("00")) continue;
    const auto kind = classify(spelling->digits);
    // Without a country code, only a valid Italian number reads as one.
    if (!kind && !spelling->plus) continue;
    GlobalNumber shown = to_global(spelling->digits);
    if (is_excepted(settings, shown) || shown == mobile) continue;
    const bool is_mobile = kind == Kind::mobile;
    if (is_mobile && !mobile) {
      mobile = std::move(shown);
      continue;
    }
    // A second mobile number would escape the roaming check.
    if (is_mobile && !settings.has_roaming_check) continue;
    auto reason = fmt::format("a call from abroad shows {}, {}", shown.text,
                              is_mobile ? "a second Italian mobile number" : "an Italian number that is not mobile");
    if (auto refusal = block_or_count(settings, std::move(reason), findings)) return tl::make_unexpected(*refusal);
    return std::nullopt;
  }
  return settings.has_roaming_check ? mobile : std::nullopt;
}

std::optional<Refusal> screen_roaming(const ScreeningSettings& settings, const GlobalNumber& caller,
                                      const RoamingAnswer& answer, Findings& findings) {
  if (answer.roaming == Roaming::yes) return std::nullopt;
  if (answer.roaming == Roaming::no) {
    return block_or_count(settings, fmt::format("a call from abroad shows {}, which is not roaming", caller.text),
                          findings);
  }
  auto reason = fmt::format("the roaming check of {} failed: {}", caller.text, answer.failure);
  if (!settings.allow_when_unknown && settings.mode == ScreeningMode::block) {
    return Refusal{403, Cause{21}, roaming_unanswered, std::move(reason)};
  }
  findings.push_back({roaming_unanswered, std::move(reason)});
  return std::nullopt;
}

}  // namespace varco::policies
