#pragma once

#include <string_view>

namespace varco::sbc {

// Tells the service manager, as sd_notify(3) does, if NOTIFY_SOCKET is set: "READY=1".
void notify_service_manager(std::string_view state);

}  // namespace varco::sbc
