#pragma once

#include <memory>

#include "sbc/roaming/roaming_check.hpp"

namespace boost::asio {
class io_context;
}

namespace varco::sbc {

// One GET for each question; the answer is 200 with {"roaming": true} or {"roaming": false}. Use and destroy it on the
// thread that runs `io`, or while none does.
std::unique_ptr<RoamingCheck> make_http_roaming_check(boost::asio::io_context& io);

}  // namespace varco::sbc
