#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

#include "sip/message/header.hpp"
#include "sip/message/message.hpp"
#include "sip/message/method.hpp"
#include "sip/net/path.hpp"

namespace varco::sip {

// Builds one message in one string. Whatever it is given, one call writes one line: CR and LF in a value become spaces,
// what cannot stand in a Request-URI is escaped, and a header whose name is no token is left out.
class Writer {
 public:
  static Writer request(Method method, std::string_view request_uri);
  static Writer request(std::string_view method, std::string_view request_uri);

  // The status line alone. An empty reason stands for reason_phrase(status).
  static Writer response(int status, std::string_view reason = {});

  // The status line and response_headers(request, arrival, to_tag).
  static Writer response(const Message& request, const Path& arrival, int status, std::string_view reason = {},
                         std::string_view to_tag = {});

  Writer& header(std::string_view name, std::string_view value);
  Writer& header(std::string_view name, std::initializer_list<std::string_view> pieces);  // joined as they are
  Writer& header(std::string_view name, std::uint32_t number);
  Writer& headers(std::span<const Header> headers);
  Writer& cseq(std::uint32_t number, Method method);
  Writer& copy(const Message& message, std::string_view name);  // every line of that name, in order
  Writer& lines(std::string_view header_lines);                 // what response_headers gave; each line is checked

  // These add Content-Length, which header() leaves out if asked for it, and give the message. The Writer is spent.
  std::string finish();
  std::string finish(std::string_view content_type, std::string_view body);  // an empty type is not written

 private:
  Writer();
  std::string text_;
};

// The lines that every response repeats (RFC 3261 §8.2.6.2), for one who answers after the request is gone: the Vias,
// the first with received and rport, From, To, Call-ID and CSeq. `to_tag` is added if the To has none.
std::string response_headers(const Message& request, const Path& arrival, std::string_view to_tag = {});
void append_response_headers(std::string& out, const Message& request, const Path& arrival, std::string_view to_tag);

}  // namespace varco::sip
