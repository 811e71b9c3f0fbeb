#pragma once

#include <chrono>
#include <cstdint>

namespace varco::sbc {

enum class SessionCheckMethod : std::uint8_t { options, update };

// How one peer's dialogs are run and supervised. A zero duration switches its timer off.
struct CallSettings {
  std::chrono::seconds keepalive{60};
  bool options_200 = false;
  std::chrono::seconds session_check{90};
  SessionCheckMethod session_check_method = SessionCheckMethod::options;
  std::chrono::seconds session_expires{1800};
  std::chrono::seconds min_session_expires{90};
  bool prack = true;
  std::chrono::seconds ring_timeout{180};
  std::chrono::seconds max_duration{43200};
  std::chrono::seconds failover_after{4};  // without any response to an INVITE, while another target is left
  bool load_sharing = false;               // calls take the peer's addresses in turn
  bool tcp_for_large_messages = false;     // RFC 3261 §18.1.1; by agreement only (ST 769 §7.5)
};

}  // namespace varco::sbc
