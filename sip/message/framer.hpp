#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace varco::sip {

struct Frame {
  enum class Kind : std::uint8_t {
    incomplete,  // more bytes are needed
    message,
    ping,       // CRLFCRLF between messages, to be answered with one CRLF (RFC 5626 §4.4.1)
    oversized,  // the head of a message past the size limit; its body will be skipped
    broken,     // the head of a message whose end cannot be known; the stream is lost
  };
  Kind kind = Kind::incomplete;
  std::string_view bytes;   // valid until the next append
  int status = 0;           // for the refusal of an oversized or broken one,
  std::string_view reason;  // and a constant that names the cause
};

// Cuts a TCP or TLS stream into messages by the blank line and Content-Length alone (RFC 3261 §18.3), in linear time
// however the bytes are split.
class Framer {
 public:
  void append(std::string_view bytes);
  Frame next();  // after `broken`, always `incomplete`

  // Whether a message has begun and not ended, once next() has said `incomplete`.
  bool inside_message() const { return !lost_ && (start_ < buffer_.size() || to_skip_ > 0); }

 private:
  std::string_view pending() const { return std::string_view(buffer_).substr(start_); }
  bool skip_to_ping();
  std::size_t find_head_size();
  Frame read_head();
  Frame give_up(std::string_view head, int status, std::string_view reason);

  std::string buffer_;
  std::size_t start_ = 0;    // of the current message
  std::size_t scanned_ = 0;  // bytes of it after which its blank line may come
  std::size_t size_ = 0;     // of all of it, once its head is read
  std::size_t to_skip_ = 0;  // of an oversized body
  int line_ends_ = 0;        // since the last message or ping
  bool lost_ = false;
};

}  // namespace varco::sip
