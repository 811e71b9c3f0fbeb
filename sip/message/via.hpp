#pragma once

#include <string_view>

#include "sip/message/message.hpp"

namespace varco::sip {

// Reads one Via value. Of a malformed one it fills in what it can, so that the refusal finds its way back.
bool read_via(std::string_view value, Via& via);

}  // namespace varco::sip
