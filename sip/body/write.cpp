#include <fmt/compile.h>

#include <algorithm>
#include <functional>

#include "sip/body/body.hpp"
#include "sip/message/lines.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

// Starting from a hash of the parts, a sender cannot plant the boundaries that we will try.
std::string boundary_for(std::span<const Part> parts) {
  std::size_t seed = 0;
  for (const Part& part : parts) seed = seed * 31 + std::hash<std::string>{}(part.content);
  for (;; ++seed) {
    std::string boundary = fmt::format(FMT_COMPILE("b{:016x}"), seed);
    const auto holds_it = [&](const Part& part) { return part.content.find(boundary) != std::string::npos; };
    if (std::ranges::none_of(parts, holds_it)) return boundary;
  }
}

std::string finish_plain(Writer& writer, const Part& part) {
  // A part that came in a multipart body must not add SIP headers to the message.
  for (const Header& header : part.headers) {
    if (starts_with_ignoring_case(header.name, "Content-") && !equals_ignoring_case(header.name, "Content-Type")) {
      writer.header(header.name, header.value);
    }
  }
  return writer.finish(part.header("Content-Type").value_or("text/plain"), part.content);
}

std::string finish_multipart(Writer& writer, std::span<const Part> parts) {
  const std::string boundary = boundary_for(parts);
  std::string body;
  for (const Part& part : parts) {
    body.append("--").append(boundary).append("\r\n");
    for (const Header& header : part.headers) {
      if (!header.name.starts_with("--")) append_header(body, header.name, header.value);
    }
    body.append("\r\n").append(part.content).append("\r\n");
  }
  body.append("--").append(boundary).append("--\r\n");
  writer.header("MIME-Version", "1.0");
  return writer.finish("multipart/mixed;boundary=" + boundary, body);
}

}  // namespace

std::string finish_with_body(Writer& writer, std::span<const Part> parts, Packing packing) {
  if (parts.empty()) return writer.finish();
  if (parts.size() == 1 && packing == Packing::plain_if_single) return finish_plain(writer, parts.front());
  return finish_multipart(writer, parts);
}

}  // namespace varco::sip
