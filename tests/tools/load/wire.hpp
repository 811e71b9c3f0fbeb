#pragma once

// What the load generator's two ends share. They use none of Varco's SIP code, so that they can judge it.

#include <arpa/inet.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace load {

using Microseconds = std::chrono::microseconds;

// The last eight digits of a calling number are the call's script and the time when its INVITE left, since a border
// passes little else.
enum class Script : std::uint8_t { plain, busy, cancelled, held, callee_hangs_up, transcoded, misdialled, probe };
inline constexpr std::string_view calling_prefix = "+39026";
inline constexpr std::int64_t stamp_modulus = 10'000'000;

inline std::int64_t stamp_of(std::chrono::system_clock::time_point time) {
  return std::chrono::duration_cast<Microseconds>(time.time_since_epoch()).count() % stamp_modulus;
}

inline std::int64_t leading_number(std::string_view text) {
  std::int64_t value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

inline std::string_view between(std::string_view text, std::string_view before, std::string_view after) {
  const std::size_t start = text.find(before);
  if (start == std::string_view::npos) return {};
  text.remove_prefix(start + before.size());
  return text.substr(0, text.find(after));
}

struct Received {
  std::string_view start, from, to, call_id, cseq, contact, body;
  std::vector<std::string_view> vias, record_routes;
  sockaddr_in source{};
  std::chrono::system_clock::time_point arrived;  // by the kernel, so without our own wake-up

  int status() const { return start.starts_with("SIP/2.0 ") ? static_cast<int>(leading_number(start.substr(8))) : 0; }
  std::string_view method() const { return cseq.substr(cseq.find(' ') + 1); }
  std::string_view target() const { return between(contact, "<", ">"); }

  void read(std::string_view text) {
    const auto take_line = [&] {
      const std::string_view line = text.substr(0, text.find('\r'));
      text.remove_prefix(std::min(line.size() + 2, text.size()));
      return line;
    };
    from = to = call_id = cseq = contact = {};
    vias.clear();
    record_routes.clear();
    start = take_line();
    for (auto line = take_line(); !line.empty(); line = take_line()) {
      const std::string_view name = line.substr(0, line.find(':'));
      const std::string_view value = line.substr(std::min(name.size() + 2, line.size()));
      if (name == "Via") vias.push_back(value);
      if (name == "Record-Route") record_routes.push_back(value);
      if (name == "From") from = value;
      if (name == "To") to = value;
      if (name == "Call-ID") call_id = value;
      if (name == "CSeq") cseq = value;
      if (name == "Contact") contact = value;
    }
    body = text;
  }
};

inline std::string with_body(std::string head, std::string_view sdp = {}) {
  if (!sdp.empty()) head += "Content-Type: application/sdp\r\n";
  fmt::format_to(std::back_inserter(head), "Content-Length: {}\r\n\r\n{}", sdp.size(), sdp);
  return head;
}

inline std::string response_head(const Received& request, std::string_view status) {
  std::string head = fmt::format("SIP/2.0 {}\r\nVia: {}\r\n", status, fmt::join(request.vias, "\r\nVia: "));
  for (const auto route : request.record_routes) head.append("Record-Route: ").append(route).append("\r\n");
  const bool tagged = request.to.find(";tag=") != std::string_view::npos;
  fmt::format_to(std::back_inserter(head), "From: {}\r\nTo: {}{}\r\nCall-ID: {}\r\nCSeq: {}\r\n", request.from,
                 request.to, tagged ? "" : ";tag=callee", request.call_id, request.cseq);
  return head;
}

inline constexpr std::string_view pcma = "8 101\r\na=rtpmap:8 PCMA/8000\r\n";
inline constexpr std::string_view g729 = "18 101\r\na=rtpmap:18 G729/8000\r\na=fmtp:18 annexb=no\r\n";
inline constexpr std::string_view both_codecs =
    "8 18 101\r\na=rtpmap:8 PCMA/8000\r\na=rtpmap:18 G729/8000\r\na=fmtp:18 annexb=no\r\n";

// A `direction` makes it the session's second version.
inline std::string sdp(std::string_view address, std::string_view codecs, std::string_view direction = {}) {
  return fmt::format(
      "v=0\r\no=- 1 {1} IN IP4 {0}\r\ns=-\r\nc=IN IP4 {0}\r\nt=0 0\r\nm=audio 6000 RTP/AVP {2}"
      "a=rtpmap:101 telephone-event/8000\r\na=fmtp:101 0-15\r\na=ptime:20\r\n{3}",
      address, direction.empty() ? 1 : 2, codecs, direction);
}

inline std::string_view host_of(std::string_view endpoint) { return endpoint.substr(0, endpoint.find(':')); }

inline sockaddr_in address_of(std::string_view endpoint) {
  const auto port = static_cast<std::uint16_t>(leading_number(between(endpoint, ":", ";")));
  sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(port)};
  if (port == 0 || inet_pton(AF_INET, std::string{host_of(endpoint)}.c_str(), &address.sin_addr) != 1) {
    throw std::invalid_argument{fmt::format("{} is not IP:PORT", endpoint)};
  }
  return address;
}

// A UDP socket for the life of the process.
class Socket {
 public:
  explicit Socket(std::string_view local) : descriptor_{socket(AF_INET, SOCK_DGRAM, 0)} {
    constexpr int buffer_bytes = 32 << 20;
    constexpr int on = 1;
    for (const int name : {SO_RCVBUF, SO_RCVBUFFORCE}) {
      setsockopt(descriptor_, SOL_SOCKET, name, &buffer_bytes, sizeof buffer_bytes);
    }
    setsockopt(descriptor_, SOL_SOCKET, SO_TIMESTAMP, &on, sizeof on);
    const sockaddr_in address = address_of(local);
    if (bind(descriptor_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
      throw std::system_error{errno, std::system_category(), std::string{local}};
    }
  }

  void send(const sockaddr_in& to, std::string_view message) const {
    sendto(descriptor_, message.data(), message.size(), 0, reinterpret_cast<const sockaddr*>(&to), sizeof to);
  }

  void wait(Microseconds most) const {
    pollfd readable{descriptor_, POLLIN, 0};
    const timespec timeout{most.count() / 1'000'000, most.count() % 1'000'000 * 1000};
    ppoll(&readable, 1, &timeout, nullptr);
  }

  // Hands over all that has arrived. False if nothing has.
  template <typename Handle>
  bool receive(Handle handle) {
    for (bool any = false;; any = true) {
      for (std::size_t i = 0; i < batch; ++i) headers_[i].msg_hdr = slots_[i].header();
      const int count = recvmmsg(descriptor_, headers_.data(), batch, MSG_DONTWAIT, nullptr);
      if (count <= 0) return any;
      for (std::size_t i = 0; std::cmp_less(i, count); ++i) {
        timeval time{};
        std::memcpy(&time, CMSG_DATA(CMSG_FIRSTHDR(&headers_[i].msg_hdr)), sizeof time);
        message_.read({slots_[i].bytes.data(), headers_[i].msg_len});
        message_.source = slots_[i].source;
        message_.arrived = std::chrono::system_clock::from_time_t(time.tv_sec) + Microseconds{time.tv_usec};
        handle(std::as_const(message_));
      }
      if (std::cmp_less(count, batch)) return true;
    }
  }

 private:
  static constexpr std::size_t batch = 32;

  struct Slot {
    std::array<char, 4096> bytes;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(timeval))> control;
    sockaddr_in source;
    iovec slice;

    msghdr header() {
      slice = {bytes.data(), bytes.size()};
      return {&source, sizeof source, &slice, 1, control.data(), control.size(), 0};
    }
  };

  int descriptor_;
  std::vector<Slot> slots_{batch};
  std::array<mmsghdr, batch> headers_{};
  Received message_;
};

}  // namespace load
