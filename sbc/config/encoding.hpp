#pragma once

#include <string>
#include <string_view>
#include <tl/expected.hpp>

namespace varco::sbc::config {

// JSON text in UTF-8 without a byte-order mark, or the name of the encoding that the bytes claim and break.
tl::expected<std::string, std::string> json_as_utf8(std::string_view bytes);

}  // namespace varco::sbc::config
