#include "sip/message/framer.hpp"

#include <algorithm>
#include <tl/expected.hpp>
#include <utility>

#include "sip/message/limits.hpp"
#include "sip/message/lines.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

// Content-Length is mandatory on a stream, but a message that announces no body at all is taken to have none.
tl::expected<std::uint32_t, std::string_view> announced_length(std::string_view head) {
  take_line(head);
  std::optional<std::uint32_t> length;
  bool has_type = false;
  HeaderReader reader(head);
  while (const auto line = reader.next()) {
    const HeaderView header = split_header(*line);
    const std::string_view name = canonical_name(header.name);
    if (name == "Content-Type") has_type = true;
    if (name != "Content-Length") continue;
    const auto number = parse_number(header.value);
    if (!number) return tl::unexpected<std::string_view>("Malformed Content-Length");
    if (length && length != number) return tl::unexpected<std::string_view>("Repeated Content-Length");
    length = number;
  }
  if (!length && has_type) return tl::unexpected<std::string_view>("Missing Content-Length");
  return length.value_or(0);
}

}  // namespace

void Framer::append(std::string_view bytes) {
  if (lost_) return;
  buffer_.erase(0, std::exchange(start_, 0));
  buffer_ += bytes;
}

Frame Framer::next() {
  if (lost_) return {};
  const std::size_t skipped = std::min(to_skip_, pending().size());
  start_ += skipped;
  to_skip_ -= skipped;
  if (size_ == 0) {
    if (skip_to_ping()) return {Frame::Kind::ping};
    if (const Frame refused = read_head(); refused.kind != Frame::Kind::incomplete) return refused;
  }
  if (size_ == 0 || pending().size() < size_) return {};
  const std::string_view message = pending().substr(0, size_);
  start_ += std::exchange(size_, 0);
  return {Frame::Kind::message, message};
}

// RFC 3261 §7.5: line ends before a start line are skipped.
bool Framer::skip_to_ping() {
  while (start_ < buffer_.size() && (buffer_[start_] == '\r' || buffer_[start_] == '\n')) {
    if (buffer_[start_++] == '\n' && ++line_ends_ == 2) {
      line_ends_ = 0;
      return true;
    }
  }
  return false;
}

// With the blank line; 0 if that has not come yet.
std::size_t Framer::find_head_size() {
  const std::string_view text = pending().substr(0, limits::message_bytes);
  for (std::size_t at = text.find('\n', scanned_); at != std::string_view::npos; at = text.find('\n', at + 1)) {
    if (text.substr(at).starts_with("\n\r\n")) return at + 3;
    if (text.substr(at).starts_with("\n\n")) return at + 2;
  }
  scanned_ = std::max<std::size_t>(text.size(), 2) - 2;
  return 0;
}

// Sets size_ once the head is whole, or refuses the message.
Frame Framer::read_head() {
  const std::string_view head = pending().substr(0, find_head_size());
  if (head.empty()) {
    if (pending().size() < limits::message_bytes) return {};
    return give_up(pending().substr(0, limits::message_bytes), 513, "Message Too Large");
  }
  scanned_ = 0;
  line_ends_ = 0;
  const auto length = announced_length(head);
  if (!length) return give_up(head, 400, length.error());
  if (head.size() + *length > limits::message_bytes) {
    start_ += head.size();
    to_skip_ = *length;
    return {Frame::Kind::oversized, head, 513, "Message Too Large"};
  }
  size_ = head.size() + *length;
  return {};
}

Frame Framer::give_up(std::string_view head, int status, std::string_view reason) {
  lost_ = true;
  return {Frame::Kind::broken, head, status, reason};
}

}  // namespace varco::sip
