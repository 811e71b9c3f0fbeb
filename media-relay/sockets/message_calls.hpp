#pragma once

#include <sys/socket.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

struct io_uring;

namespace varco::media {

// One recvmsg() or sendmsg() that does not wait.
struct MessageCall {
  enum class Kind : std::uint8_t { receive, send };

  Kind kind = Kind::receive;
  int fd = -1;
  msghdr* header = nullptr;
  int result = 0;  // bytes, or minus errno
};

// Makes calls on many sockets with one system call, through io_uring. Where that is missing or forbidden, as in most
// containers, it makes them one by one. Not thread-safe.
class MessageCalls {
 public:
  // `most` is the most calls of one run.
  explicit MessageCalls(std::size_t most);

  [[nodiscard]] bool batches() const { return ring_ != nullptr; }
  void run(std::span<MessageCall> calls);

 private:
  struct RingCloser {
    void operator()(io_uring* ring) const;
  };

  std::size_t run_in_ring(std::span<MessageCall> calls);

  std::unique_ptr<io_uring, RingCloser> ring_;
};

}  // namespace varco::media
