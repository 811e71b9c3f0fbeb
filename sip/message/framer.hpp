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
    ping,    // CRLFCRLF between messages, to be answered with one CRLF (RFC 5626 §4.4.1)
    broken,  // the message's end cannot be known, or is too far: parse(bytes) fails and says why; the stream is lost
  };
  Kind kind = Kind::incomplete;
  std::string_view bytes;  // valid until the next append
};

// Cuts a TCP or TLS stream into messages by the blank line and Content-Length alone (RFC 3261 §18.3), in linear time
// however the bytes are split.
class Framer {
 public:
  void append(std::string_view bytes);
  Frame next();  // after `broken`, always `incomplete`

  // Whether a message has begun and not ended, once next() has said `incomplete`.
  bool inside_message() const { return start_ < buffer_.size(); }

 private:
  bool skip_to_ping();
  bool find_end_of_head();
  Frame give_up(std::size_t length);

  std::string buffer_;
  std::size_t start_ = 0;    // of the current message
  std::size_t scanned_ = 0;  // bytes of it that hold no blank line
  std::size_t length_ = 0;   // of all of it, once its head is read
  int line_ends_ = 0;        // since the last message or ping
  bool lost_ = false;
};

}  // namespace varco::sip
