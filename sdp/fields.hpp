#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "sdp/description.hpp"
#include "sdp/direction.hpp"
#include "sdp/origin.hpp"

namespace varco::sdp {

// The value of the first line of that type.
std::optional<std::string_view> field(const Lines& lines, char type);
// The value of the first `a=name:value`, empty for `a=name`. Letter case is ignored.
std::optional<std::string_view> attribute(const Lines& lines, std::string_view name);
// What follows the format in `a=name:format ...`, as in rtpmap and fmtp.
std::optional<std::string_view> format_attribute(const Media& media, std::string_view name, std::string_view format);
// One value of an fmtp list: `name=value; name=value`.
std::optional<std::string_view> format_parameter(std::string_view parameters, std::string_view name);

// The media level overrides the session level in these two.
Direction direction(const Description& description, const Media& media);
// The address of `c=IN IP4 address`; nothing for another family.
std::optional<std::string_view> ipv4_connection(const Description& description, const Media& media);

Fingerprint fingerprint(const Description& description);

}  // namespace varco::sdp
