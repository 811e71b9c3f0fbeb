#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <tl/expected.hpp>

#include "media-relay/descriptor.hpp"

namespace varco::sbc {

// Makes the folder if need be, and keeps other borders out of it while the descriptor is open. The kernel lifts the
// lock when the process ends, however it does. The error names the key and the fix.
tl::expected<media::Descriptor, std::string> lock_state_dir(const std::filesystem::path& state_dir);

// The process that has the lock; 0 for one in another PID namespace.
std::optional<pid_t> state_dir_user(const std::filesystem::path& state_dir);

}  // namespace varco::sbc
