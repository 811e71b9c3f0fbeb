// forwarder.tool OURS THEIRS OURS THEIRS: copies datagrams between two peers, all on port 5060, until it is ended.
#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cstdio>

namespace {

sockaddr_in sip_at(const char* address) {
  return {.sin_family = AF_INET, .sin_port = htons(5060), .sin_addr = {inet_addr(address)}};
}

int socket_at(const sockaddr_in& local) {
  const int descriptor = socket(AF_INET, SOCK_DGRAM, 0);
  const int buffer_bytes = 8 << 20;
  setsockopt(descriptor, SOL_SOCKET, SO_RCVBUFFORCE, &buffer_bytes, sizeof buffer_bytes);
  return bind(descriptor, reinterpret_cast<const sockaddr*>(&local), sizeof local) == 0 ? descriptor : -1;
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 5) {
    std::fputs("usage: forwarder.tool OURS THEIRS OURS THEIRS\n", stderr);
    return 2;
  }
  const std::array peers{sip_at(arguments[2]), sip_at(arguments[4])};
  std::array<pollfd, 2> sockets{
      {{socket_at(sip_at(arguments[1])), POLLIN, 0}, {socket_at(sip_at(arguments[3])), POLLIN, 0}}};
  if (sockets[0].fd < 0 || sockets[1].fd < 0) {
    std::perror("forwarder.tool: an address cannot be used");
    return 1;
  }
  std::array<char, 65536> datagram{};
  while (poll(sockets.data(), sockets.size(), -1) > 0) {
    for (std::size_t from = 0; from < sockets.size(); ++from) {
      if (sockets[from].revents == 0) continue;
      const ssize_t size = recv(sockets[from].fd, datagram.data(), datagram.size(), MSG_DONTWAIT);
      if (size <= 0) continue;
      sendto(sockets[1 - from].fd, datagram.data(), static_cast<std::size_t>(size), 0,
             reinterpret_cast<const sockaddr*>(&peers[1 - from]), sizeof(sockaddr_in));
    }
  }
  return 1;
}
