#pragma once

#include <string>
#include <string_view>
#include <tl/expected.hpp>

#include "sbc/http/http_settings.hpp"
#include "sbc/http/message.hpp"

namespace varco::sbc::http {

// One request to the server that `server` describes. Over TLS, it must show the very certificate named there.
// `target` is a path with its query.
tl::expected<Response, std::string> fetch(const HttpSettings& server, std::string_view method, std::string_view target,
                                          std::string_view json = {});

}  // namespace varco::sbc::http
