#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "sip/message/message.hpp"

namespace varco::sip::samples {

inline const std::string invite =
    "INVITE sip:+390612345678@beta.example;user=phone SIP/2.0\r\n"
    "Via: SIP/2.0/UDP 192.0.2.1:5070;branch=z9hG4bKone\r\n"
    "Max-Forwards: 70\r\n"
    "From: \"Ufficio\" <sip:+390287654321@alfa.example>;tag=from1\r\n"
    "To: <sip:+390612345678@beta.example>\r\n"
    "Call-ID: call1@192.0.2.1\r\n"
    "CSeq: 7 INVITE\r\n"
    "Content-Type: application/sdp\r\n"
    "Content-Length: 5\r\n"
    "\r\n"
    "v=0\r\n";

inline std::string replaced(std::string text, std::string_view old_text, std::string_view new_text) {
  return text.replace(text.find(old_text), old_text.size(), new_text);
}

inline std::string invite_with(const std::string& lines) { return replaced(invite, "Max-F", lines + "Max-F"); }

inline std::string repeated(std::string_view piece, std::size_t times) {
  std::string text;
  while (times-- > 0) text += piece;
  return text;
}

inline Message parsed(std::string_view bytes) {
  auto message = parse(bytes);
  if (!message) throw std::invalid_argument(std::string(message.error().reason));
  return *message;
}

}  // namespace varco::sip::samples
