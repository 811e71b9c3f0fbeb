#include "policies/numbering/spelling.hpp"

#include "policies/numbering/kind.hpp"
#include "policies/numbering/numbers.hpp"
#include "sip/message/syntax.hpp"

namespace varco::policies {
namespace {

constexpr bool is_visual_separator(char c) { return c == '-' || c == '.' || c == '(' || c == ')' || c == ' '; }

// Takes off Italy's country code, and gives any other its 00.
tl::expected<Spelling, std::string_view> as_dialled(Spelling spelling) {
  std::string& digits = spelling.digits;
  if (digits.empty()) return tl::make_unexpected("it has no digits");
  const std::string_view italy = spelling.plus ? "39" : "0039";
  if (digits.starts_with(italy)) {
    digits.erase(0, italy.size());
    if (digits.empty()) return tl::make_unexpected("nothing follows the country code");
    if (digits.starts_with("00")) return tl::make_unexpected("00 cannot follow the country code");
  } else if (spelling.plus) {
    digits.insert(0, "00");
  }
  return spelling;
}

tl::expected<Spelling, std::string_view> read_characters(std::string_view user) {
  Spelling spelling;
  spelling.parameters = user.find(';') != std::string_view::npos;
  user = user.substr(0, user.find(';'));
  if (user.size() > longest_spelling) return tl::make_unexpected("it is too long");
  std::string unescaped;
  if (user.find('%') != std::string_view::npos) {
    spelling.escapes = true;
    unescaped = sip::unescape(user);
    user = unescaped;
  }
  for (const char c : user) {
    if ((c >= '0' && c <= '9') || (c >= 'A' && c <= 'F')) {
      spelling.digits += c;
    } else if (c >= 'a' && c <= 'f') {
      spelling.lower_case = true;
      spelling.digits += static_cast<char>(c - 'a' + 'A');
    } else if (c == '+' && !spelling.plus && spelling.digits.empty()) {
      spelling.plus = true;
    } else if (is_visual_separator(c)) {
      spelling.separators = true;
    } else {
      return tl::make_unexpected("it has a stray character");
    }
  }
  return spelling;
}

// The digits of a phone-context that is the start of a global number; empty for a domain (RFC 3966 §5.1.5).
std::string context_of(std::string_view user) {
  const auto context = read_characters(sip::parameter(user, "phone-context").value_or(""));
  if (!context || !context->plus || !all_digits(context->digits)) return {};
  const std::string& digits = context->digits;
  return digits.size() > 1 || digits == "1" || digits == "7" ? digits : "";
}

// In Italy a number is dialled whole, so only one that is nothing by itself can be local to a district or a PBX.
std::string in_italian_context(const std::string& digits, const std::string& stem) {
  const bool is_whole = digits.starts_with('0') || digits.starts_with('1') || classify(digits);
  return !is_whole && classify(stem + digits) == Kind::geographic ? stem + digits : digits;
}

tl::expected<std::string, std::string_view> in_context(const std::string& digits, const std::string& context) {
  constexpr std::size_t longest_country_code = 3;
  constexpr std::string_view san_marino = "378";  // keeps its 0, as Italy does
  if (context.empty() || !all_digits(digits) || digits.starts_with("00")) return digits;
  if (context.starts_with("39")) return in_italian_context(digits, context.substr(2));
  if (!digits.starts_with('0') || context == san_marino) return "00" + context + digits;
  if (context.size() > longest_country_code)
    return tl::make_unexpected("it has a trunk prefix, and its phone-context is more than a country code");
  return "00" + context + digits.substr(1);
}

}  // namespace

tl::expected<Spelling, std::string_view> read_spelling(std::string_view user) {
  auto spelling = read_characters(user);
  if (!spelling) return spelling;
  if (spelling->parameters && !spelling->plus) {
    auto digits = in_context(spelling->digits, context_of(user));
    if (!digits) return tl::make_unexpected(digits.error());
    spelling->digits = std::move(*digits);
  }
  return as_dialled(std::move(*spelling));
}

std::string_view number_part(std::string_view uri_or_number) {
  const std::size_t colon = uri_or_number.find(':');
  if (colon == std::string_view::npos) return uri_or_number;
  const std::string_view scheme = uri_or_number.substr(0, colon);
  const std::string_view rest = uri_or_number.substr(colon + 1);
  if (sip::equals_ignoring_case(scheme, "tel")) return rest.substr(0, rest.find('?'));
  const bool is_sip = sip::equals_ignoring_case(scheme, "sip") || sip::equals_ignoring_case(scheme, "sips");
  const std::size_t at = rest.find('@');
  return is_sip && at != std::string_view::npos ? rest.substr(0, at) : std::string_view();
}

}  // namespace varco::policies
