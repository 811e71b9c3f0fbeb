#include "media-relay/sockets/message_calls.hpp"

#include <liburing.h>

#include <algorithm>
#include <cerrno>

namespace varco::media {

void MessageCalls::RingCloser::operator()(io_uring* ring) const {
  io_uring_queue_exit(ring);
  std::default_delete<io_uring>{}(ring);
}

MessageCalls::MessageCalls(std::size_t most) {
  auto ring = std::make_unique<io_uring>();
  if (io_uring_queue_init(static_cast<unsigned>(most), ring.get(), IORING_SETUP_SUBMIT_ALL) == 0) {
    ring_.reset(ring.release());
  }
}

void MessageCalls::run(std::span<MessageCall> calls) {
  if (ring_ && calls.size() > 1) calls = calls.subspan(run_in_ring(calls));
  for (MessageCall& call : calls) {
    const ssize_t bytes = call.kind == MessageCall::Kind::receive ? ::recvmsg(call.fd, call.header, MSG_DONTWAIT)
                                                                  : ::sendmsg(call.fd, call.header, MSG_DONTWAIT);
    call.result = bytes < 0 ? -errno : static_cast<int>(bytes);
  }
}

// Gives how many were made. With MSG_DONTWAIT each is over when the submission returns. A ring that leaves some undone
// is given up, and they with it.
std::size_t MessageCalls::run_in_ring(std::span<MessageCall> calls) {
  for (MessageCall& call : calls) {
    io_uring_sqe* request = io_uring_get_sqe(ring_.get());
    if (call.kind == MessageCall::Kind::receive) {
      io_uring_prep_recvmsg(request, call.fd, call.header, MSG_DONTWAIT);
    } else {
      io_uring_prep_sendmsg(request, call.fd, call.header, MSG_DONTWAIT);
    }
    io_uring_sqe_set_data(request, &call);
    call.result = -ECANCELED;
  }
  const auto made = static_cast<std::size_t>(std::max(io_uring_submit(ring_.get()), 0));
  int error = 0;
  for (std::size_t seen = 0; seen < made && (error == 0 || error == -EINTR);) {
    io_uring_cqe* completion = nullptr;
    error = io_uring_wait_cqe(ring_.get(), &completion);
    if (error != 0) continue;
    static_cast<MessageCall*>(io_uring_cqe_get_data(completion))->result = completion->res;
    io_uring_cqe_seen(ring_.get(), completion);
    ++seen;
  }
  if (made < calls.size() || error != 0) ring_.reset();
  return made;
}

}  // namespace varco::media
