#include "sip/isup/layout.hpp"

#include <algorithm>
#include <array>

namespace varco::sip::isup {
namespace {

constexpr std::array iam_fixed{Code::nature_of_connection, Code::forward_call_indicators, Code::calling_category,
                               Code::transmission_medium};

template <Code code>
constexpr std::array just{code};

constexpr auto layouts = std::to_array<Layout>({
    {Type::iam, "IAM", iam_fixed, Code::called_number},
    {Type::acm, "ACM", just<Code::backward_call_indicators>},
    {Type::con, "CON", just<Code::backward_call_indicators>},
    {Type::anm, "ANM"},
    {Type::rel, "REL", {}, Code::cause},
    {Type::rlc, "RLC"},
    {Type::cpg, "CPG", just<Code::event>},
    {Type::sus, "SUS", just<Code::suspend_resume>},
    {Type::res, "RES", just<Code::suspend_resume>},
    {Type::far, "FAR", just<Code::facility>},
    {Type::cfn, "CFN", {}, Code::cause},
    {Type::idr, "IDR"},
    {Type::irs, "IRS"},
    {Type::com, "COM", {}, {}, false},
    // Varco does not act on the rest, but has to find their parameters to filter them and to show them.
    {Type{0x02}, "SAM", {}, Code::subsequent_number},
    {Type{0x03}, "INR", just<Code::information_request_indicators>},
    {Type{0x04}, "INF", just<Code::information_indicators>},
    {Type{0x08}, "FOT"},
    {Type{0x20}, "FAA", just<Code::facility>},
    {Type{0x21}, "FRJ", just<Code::facility>, Code::cause},
    {Type{0x2D}, "USR", {}, Code::user_to_user},
    {Type{0x32}, "NRM"},
    {Type{0x33}, "FAC"},
    {Type{0x38}, "SGM"},
    {Type{0x40}, "LOP"},
    {Type{0x41}, "APM"},
    {Type{0x42}, "PRI"},
});

}  // namespace

const Layout* layout_of(Type type) {
  const auto* found = std::ranges::find(layouts, type, &Layout::type);
  return found == layouts.end() ? nullptr : found;
}

std::size_t fixed_length(Code code) {
  switch (code) {
    case Code::forward_call_indicators:
    case Code::backward_call_indicators:
    case Code::information_request_indicators:
    case Code::information_indicators:
      return 2;
    default:
      return 1;
  }
}

}  // namespace varco::sip::isup
