#include "sbc/trace/call_pattern.hpp"

#include <fmt/format.h>

#include "sbc/log/text.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc {
namespace {

constexpr std::size_t max_pattern_digits = 32;

std::string without_separators(std::string_view number) {
  std::string bare;
  for (const char c : number) {
    if (std::string_view(" -./()").find(c) == std::string_view::npos) bare += c == 'c' ? 'C' : c;
  }
  return bare;
}

bool holds(std::string_view number, std::string_view digits) {
  return without_separators(number).find(digits) != std::string::npos;
}

}  // namespace

bool CallPattern::matches(const CallSummary& call) const {
  if (!peer.empty() && call.in.peer != peer && call.out.peer != peer) return false;
  return digits.empty() || holds(call.in.called, digits) || holds(call.in.calling, digits) ||
         holds(call.out.called, digits) || holds(call.out.calling, digits);
}

tl::expected<std::string, std::string> pattern_digits(std::string_view number) {
  std::string digits = without_separators(sip::trim(number));
  for (const std::string_view prefix : {"+39", "0039", "+", "00"}) {
    if (!digits.starts_with(prefix)) continue;
    digits.erase(0, prefix.size());
    break;
  }
  if (digits.size() < 2 || digits.size() > max_pattern_digits ||
      digits.find_first_not_of("0123456789C") != std::string::npos) {
    return tl::unexpected(fmt::format("\"{}\" is not a number: give 2 to {} digits of one, such as 0612345678",
                                      printable(shortened(number, 40)), max_pattern_digits));
  }
  return digits;
}

}  // namespace varco::sbc
