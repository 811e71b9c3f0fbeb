#include "sbc/trace/reading.hpp"

#include <fmt/format.h>

#include <vector>

#include "sbc/log/text.hpp"
#include "sip/body/body.hpp"

namespace varco::sbc {
namespace {

std::string label_of(const sip::Message& message) {
  std::string method = shortened(message.method_name(), 20);
  if (message.is_request()) return method;
  const std::string label = fmt::format("{} {}", message.status(), shortened(message.reason(), 32));
  return message.method() == sip::Method::invite ? label : fmt::format("{} ({})", label, method);
}

void spell_in_hex(std::string& text, std::size_t body_start, const std::string& binary) {
  const std::size_t at = text.find("\r\n\r\n" + binary, body_start - std::min<std::size_t>(body_start, 4));
  if (at == std::string::npos) return;
  const std::vector<unsigned char> octets(binary.begin(), binary.end());
  text.replace(at + 4, binary.size(), fmt::format("{:02x}", fmt::join(octets, " ")));
}

}  // namespace

MessageReading read_message(std::string_view bytes) {
  const auto message = sip::parse(bytes);
  if (!message) return {.label = fmt::format("malformed: {}", message.error().reason), .text = std::string(bytes)};

  MessageReading reading{.label = label_of(*message), .status = message->status(), .text = std::string(message->raw())};
  const auto parts = sip::parse_body(*message);
  if (!parts) return reading;
  reading.has_sdp = sip::find_part(*parts, "application/sdp") != nullptr;
  if (const sip::Part* isup = sip::find_part(*parts, "application/isup")) {
    reading.isup = sip::isup::describe(isup->content);
    spell_in_hex(reading.text, message->raw().size() - message->body().size(), isup->content);
  }
  return reading;
}

}  // namespace varco::sbc
