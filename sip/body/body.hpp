#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

#include "sip/message/header.hpp"
#include "sip/message/message.hpp"
#include "sip/message/writer.hpp"

namespace varco::sip {

// A body, or one part of a multipart body.
struct Part {
  std::vector<Header> headers;  // Content-Type, Content-Disposition and so on; never Content-Length
  std::string content;          // counted bytes

  std::optional<std::string_view> header(std::string_view name) const;
  std::string_view media_type() const;         // as written, without parameters; "text/plain" if it has none
  bool is(std::string_view media_type) const;  // in any case: is("application/sdp")
  bool is_optional() const;                    // handling=optional (RFC 3261 §20.11)
  bool operator==(const Part&) const = default;
};

Part make_part(std::string_view content_type, std::string content, std::string_view disposition = {});

// The first part of that media type, or null.
const Part* find_part(std::span<const Part> parts, std::string_view media_type);

struct BodyError {
  int status = 400;
  std::string_view reason;  // a constant that names the cause and serves as the reason phrase
};

// No part for an empty body; one, with the message's Content-* headers, for a plain body; else the parts in order.
// The parts of a nested multipart take its place. The limits are in sip/message/limits.hpp.
tl::expected<std::vector<Part>, BodyError> parse_body(const Message& message);
// Of a damaged body, the whole parts that come before the fault.
std::vector<Part> readable_parts(const Message& message);

enum class Packing { plain_if_single, multipart };

// Ends a message with no body, a plain one, or multipart/mixed under a boundary that occurs in no part.
std::string finish_with_body(Writer& writer, std::span<const Part> parts, Packing packing = Packing::plain_if_single);

}  // namespace varco::sip
