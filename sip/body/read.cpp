#include <cstring>

#include "sip/body/body.hpp"
#include "sip/message/limits.hpp"
#include "sip/message/lines.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

using Outcome = tl::expected<void, BodyError>;

tl::unexpected<BodyError> body_fault(std::string_view reason, int status = 400) {
  return tl::unexpected(BodyError{status, reason});
}

bool is_multipart(std::string_view content_type) {
  return equals_ignoring_case(take_item(content_type, '/'), "multipart");
}

// Walks a multipart body from one delimiter line to the next (RFC 2046 §5.1.1).
class Delimiters {
 public:
  Delimiters(std::string_view body, std::string_view boundary) : body_(body), dashes_("--") { dashes_ += boundary; }

  // What precedes the next delimiter, without the line end that belongs to it; nothing if there is no delimiter.
  std::optional<std::string_view> next() {
    for (std::size_t at = find(start_); at != std::string_view::npos; at = find(at + 1)) {
      if (at > 0 && body_[at - 1] != '\n') continue;
      std::string_view after = body_.substr(at + dashes_.size());
      const bool closing = after.starts_with("--");
      const std::string_view padding = take_line(after);
      if (!trim(padding.substr(closing ? 2 : 0)).empty()) continue;

      std::string_view before = body_.substr(start_, at - start_);
      if (!before.empty()) before.remove_suffix(1);
      // Where lines end in a bare LF, a CR here is the last byte of a binary part.
      if (lines_have_cr_ && before.ends_with('\r')) before.remove_suffix(1);
      start_ = body_.size() - after.size();
      lines_have_cr_ = body_.substr(0, start_).ends_with("\r\n");
      // Some gateways end with an ordinary delimiter.
      closed_ = closing || trim(after).empty();
      return before;
    }
    return std::nullopt;
  }

  bool closed() const { return closed_; }

 private:
  // memmem, unlike string_view::find, takes linear time.
  std::size_t find(std::size_t from) const {
    if (from >= body_.size()) return std::string_view::npos;
    const void* hit = memmem(body_.data() + from, body_.size() - from, dashes_.data(), dashes_.size());
    return hit == nullptr ? std::string_view::npos
                          : static_cast<std::size_t>(static_cast<const char*>(hit) - body_.data());
  }

  std::string_view body_;
  std::string dashes_;
  std::size_t start_ = 0;
  bool lines_have_cr_ = true;
  bool closed_ = false;
};

class MultipartReader {
 public:
  Outcome read(std::string_view content_type, std::string_view body, std::size_t depth) {
    constexpr std::size_t longest_boundary = 70;  // RFC 2046 §5.1.1
    if (depth > limits::body_nesting) return body_fault("Multipart Nested Too Deeply");
    const std::string boundary = unquote(parameter(content_type, "boundary").value_or(""));
    if (boundary.empty() || boundary.size() > longest_boundary) return body_fault("Bad Multipart Boundary");
    Delimiters delimiters(body, boundary);
    if (!delimiters.next()) return body_fault("Multipart Boundary Not In Body");
    while (!delimiters.closed()) {
      const auto text = delimiters.next();
      if (!text) return body_fault("Multipart Body Not Closed");
      if (auto outcome = read_part(*text, depth); !outcome) return outcome;
    }
    return {};
  }

  std::vector<Part> take_parts() { return std::move(parts_); }

 private:
  Outcome read_part(std::string_view text, std::size_t depth) {
    if (++seen_ > limits::body_parts) return body_fault("Too Many Body Parts");
    Part part;
    HeaderReader reader(text);
    std::size_t count = 0;
    while (const auto line = reader.next()) {
      if (++count > limits::part_headers) return body_fault("Too Many Headers In Body Part");
      if (line->size() > limits::line_bytes) return body_fault("Header Too Long In Body Part");
      const HeaderView header = split_header(*line);
      if (!is_token(header.name)) return body_fault("Malformed Header In Body Part");
      if (!is_writable_name(header.name)) continue;
      std::string value(header.value.size(), ' ');
      value.resize(unfold(header.value, value.data()));
      part.headers.push_back({std::string(canonical_name(header.name)), std::move(value)});
    }
    const std::string_view type = part.header("Content-Type").value_or("");
    if (is_multipart(type)) return read(type, reader.rest(), depth + 1);
    part.content = reader.rest();
    parts_.push_back(std::move(part));
    return {};
  }

  std::vector<Part> parts_;
  std::size_t seen_ = 0;
};

Part plain_part(const Message& message) {
  Part part{.content = std::string(message.body())};
  for (const HeaderView& header : message.headers()) {
    if (starts_with_ignoring_case(header.name, "Content-") && is_writable_name(header.name)) {
      part.headers.push_back({std::string(header.name), std::string(header.value)});
    }
  }
  return part;
}

}  // namespace

tl::expected<std::vector<Part>, BodyError> parse_body(const Message& message) {
  std::vector<Part> parts;
  if (message.body().empty()) return parts;
  // RFC 3261 §8.2.3
  const auto encoding = message.first_value("Content-Encoding");
  if (encoding && !equals_ignoring_case(*encoding, "identity")) return body_fault("Unsupported Content-Encoding", 415);
  const std::string_view type = message.header("Content-Type").value_or("");
  if (!is_multipart(type)) {
    parts.push_back(plain_part(message));
    return parts;
  }
  MultipartReader reader;
  if (const Outcome outcome = reader.read(type, message.body(), 1); !outcome) return tl::unexpected(outcome.error());
  return reader.take_parts();
}

std::vector<Part> readable_parts(const Message& message) {
  if (auto parts = parse_body(message)) return std::move(*parts);
  MultipartReader reader;
  static_cast<void>(reader.read(message.header("Content-Type").value_or(""), message.body(), 1));
  return reader.take_parts();
}

}  // namespace varco::sip
