#include "sip/message/writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sip/message/lines.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

std::string_view digits_of(const fmt::format_int& number) { return {number.data(), number.size()}; }

// The parser forgives a value that ends in ';', but a parameter added to it would make ";;".
std::string_view without_last_semicolon(std::string_view value) {
  return value.substr(0, value.size() - (value.ends_with(';') ? 1 : 0));
}

// RFC 3261 §18.2.1, RFC 3581 §4. `line` starts with the top Via and may go on with others.
void append_top_via(std::string& out, const Via& via, std::string_view line, const Endpoint& source) {
  const bool claims_received = parameter(via.value, "received").has_value();
  if (!via.rport && !claims_received && parse_ipv4(via.host) == source.address) return append_header(out, "Via", line);
  out += "Via: ";
  if (via.rport || claims_received) {
    append_as_text(out, without_parameter(without_parameter(via.value, "rport"), "received"));
  } else {
    append_as_text(out, without_last_semicolon(via.value));
  }
  out += ";received=";
  out += to_string(source.address);
  if (via.rport) {
    out += ";rport=";
    out += digits_of(fmt::format_int(source.port));
  }
  append_as_text(out, line.substr(via.value.size()));
  out += "\r\n";
}

}  // namespace

void append_response_headers(std::string& out, const Message& request, const Path& arrival, std::string_view to_tag) {
  bool top = true;
  for (const HeaderView& header : request.headers()) {
    if (header.name != "Via") continue;
    if (top) {
      append_top_via(out, request.via(), header.value, arrival.remote);
    } else {
      append_header(out, "Via", header.value);
    }
    top = false;
  }
  // A request that is being refused as malformed may lack any of these.
  if (!request.from().value.empty()) append_header(out, "From", request.from().value);
  if (!request.to().value.empty()) {
    out += "To: ";
    append_as_text(out, without_last_semicolon(request.to().value));
    if (request.to().tag.empty() && !to_tag.empty()) {
      out += ";tag=";
      append_as_text(out, to_tag);
    }
    out += "\r\n";
  }
  if (!request.call_id().empty()) append_header(out, "Call-ID", request.call_id());
  if (const auto cseq = request.header("CSeq")) append_header(out, "CSeq", *cseq);
}

Writer::Writer() {
  // With its terminator, one of the allocator's size classes.
  constexpr std::size_t usual_size = 1023;
  text_.reserve(usual_size);
}

Writer Writer::request(Method method, std::string_view request_uri) { return request(to_string(method), request_uri); }

Writer Writer::request(std::string_view method, std::string_view request_uri) {
  const auto fits = [](char c) { return c > ' ' && c < 0x7f; };
  Writer writer;
  std::string& text = writer.text_;
  text += is_token(method) ? method : to_string(Method::unknown);
  text += ' ';
  if (std::ranges::all_of(request_uri, fits)) {
    text += request_uri;
  } else {
    for (const char c : request_uri) text += fits(c) ? std::string(1, c) : escape_value({&c, 1});
  }
  text += " SIP/2.0\r\n";
  return writer;
}

Writer Writer::response(int status, std::string_view reason) {
  Writer writer;
  std::string& text = writer.text_;
  text += "SIP/2.0 ";
  text += digits_of(fmt::format_int(status));
  text += ' ';
  append_as_text(text, reason.empty() ? reason_phrase(status) : reason);
  text += "\r\n";
  return writer;
}

Writer Writer::response(const Message& request, const Path& arrival, int status, std::string_view reason,
                        std::string_view to_tag) {
  Writer writer = response(status, reason);
  append_response_headers(writer.text_, request, arrival, to_tag);
  return writer;
}

Writer& Writer::header(std::string_view name, std::string_view value) {
  append_header(text_, name, value);
  return *this;
}

Writer& Writer::header(std::string_view name, std::initializer_list<std::string_view> pieces) {
  if (!is_writable_name(name)) return *this;
  text_ += name;
  text_ += ": ";
  for (const std::string_view piece : pieces) append_as_text(text_, piece);
  text_ += "\r\n";
  return *this;
}

Writer& Writer::header(std::string_view name, std::uint32_t number) {
  return header(name, digits_of(fmt::format_int(number)));
}

Writer& Writer::headers(std::span<const Header> headers) {
  for (const Header& one : headers) header(one.name, one.value);
  return *this;
}

Writer& Writer::cseq(std::uint32_t number, Method method) {
  return header("CSeq", {digits_of(fmt::format_int(number)), " ", to_string(method)});
}

Writer& Writer::copy(const Message& message, std::string_view name) {
  for (const HeaderView& one : message.headers()) {
    if (equals_ignoring_case(one.name, name)) header(one.name, one.value);
  }
  return *this;
}

Writer& Writer::lines(std::string_view header_lines) {
  while (!header_lines.empty()) {
    const HeaderView one = split_header(take_line(header_lines));
    header(one.name, one.value);
  }
  return *this;
}

std::string Writer::finish() { return finish({}, {}); }

std::string Writer::finish(std::string_view content_type, std::string_view body) {
  if (!content_type.empty()) header("Content-Type", content_type);
  text_ += "Content-Length: ";
  text_ += digits_of(fmt::format_int(body.size()));
  text_ += "\r\n\r\n";
  text_ += body;
  return std::move(text_);
}

std::string response_headers(const Message& request, const Path& arrival, std::string_view to_tag) {
  constexpr std::size_t usual_size = 383;
  std::string lines;
  lines.reserve(usual_size);
  append_response_headers(lines, request, arrival, to_tag);
  return lines;
}

}  // namespace varco::sip
