#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "sbc/log/log.hpp"
#include "sip/net/path.hpp"

namespace varco::sbc {

struct RecordSettings {
  bool enabled = true;
  std::uint32_t rotate_mb = 100;
  std::chrono::seconds rotate_after{3600};
  std::uint32_t keep_days = 0;  // 0 keeps every file
};

struct TraceSettings {
  std::uint32_t buffer_mb = 16;
  std::optional<sip::Endpoint> hep_collector;
  std::uint32_t hep_capture_id = 769;
  std::string hep_password;
};

// A reload changes all of these.
struct TelemetrySettings {
  log::Settings log;
  RecordSettings records;
  TraceSettings trace;
};

}  // namespace varco::sbc
