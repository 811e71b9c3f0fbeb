#pragma once

#include "sbc/api/control.hpp"
#include "sbc/http/message.hpp"
#include "sbc/telemetry/telemetry.hpp"

namespace varco::sbc::api {

// The probes, /metrics, the JSON API and the dashboard. Both arguments outlive the handler.
http::Handler make_handler(Control& control, Telemetry& telemetry);

}  // namespace varco::sbc::api
