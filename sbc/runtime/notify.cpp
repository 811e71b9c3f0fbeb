#include "sbc/runtime/notify.hpp"

#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <cstddef>
#include <cstdlib>

#include "media-relay/descriptor.hpp"
#include "sbc/log/log.hpp"

namespace varco::sbc {

void notify_service_manager(std::string_view state) {
  const char* variable = std::getenv("NOTIFY_SOCKET");
  if (variable == nullptr || *variable == '\0') return;
  const std::string_view name = variable;
  sockaddr_un address{.sun_family = AF_UNIX};
  if (name.size() >= sizeof address.sun_path || (name.front() != '/' && name.front() != '@')) {
    log::warning("service manager not told", {{"socket", name}, {"cause", "not the name of a Unix socket"}});
    return;
  }
  name.copy(address.sun_path, name.size());
  if (name.front() == '@') address.sun_path[0] = '\0';
  const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + name.size());
  const media::Descriptor sender{::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)};
  if (::sendto(sender.get(), state.data(), state.size(), 0, reinterpret_cast<const sockaddr*>(&address), size) < 0) {
    log::warning("service manager not told", {{"socket", name}, {"cause", media::error_text(errno)}});
  }
}

}  // namespace varco::sbc
