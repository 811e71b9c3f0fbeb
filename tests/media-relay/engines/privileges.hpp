#pragma once

#include <linux/capability.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <initializer_list>

namespace varco::media::testing {

// Limits the calling thread, and those that it starts, to these capabilities while it lives.
class OnlyCapabilities {
 public:
  explicit OnlyCapabilities(std::initializer_list<int> capabilities) {
    ::syscall(SYS_capget, &header_, before_.data());
    auto limited = before_;
    for (auto& word : limited) word.effective = 0;
    for (const int capability : capabilities) limited[capability / 32].effective |= 1U << capability % 32;
    ::syscall(SYS_capset, &header_, limited.data());
  }
  OnlyCapabilities(const OnlyCapabilities&) = delete;
  OnlyCapabilities& operator=(const OnlyCapabilities&) = delete;
  ~OnlyCapabilities() { ::syscall(SYS_capset, &header_, before_.data()); }

 private:
  __user_cap_header_struct header_{_LINUX_CAPABILITY_VERSION_3, 0};
  std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> before_{};
};

}  // namespace varco::media::testing
