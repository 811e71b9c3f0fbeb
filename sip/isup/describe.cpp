#include "sip/isup/describe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "sip/isup/layout.hpp"
#include "sip/isup/message.hpp"
#include "sip/isup/parameters.hpp"

namespace varco::sip::isup {
namespace {

struct Word {
  unsigned value;
  std::string_view text;
};

// clang-format off
constexpr auto parameter_names = std::to_array<Word>({
    {0x01, "call reference"}, {0x02, "transmission medium"}, {0x03, "access transport"}, {0x04, "called number"},
    {0x05, "subsequent number"}, {0x06, "nature of connection"}, {0x07, "forward call indicators"},
    {0x08, "optional forward call indicators"}, {0x09, "calling category"}, {0x0A, "calling number"},
    {0x0B, "redirecting number"}, {0x0C, "redirection number"}, {0x0E, "information request indicators"},
    {0x0F, "information indicators"}, {0x11, "backward call indicators"}, {0x12, "cause"},
    {0x13, "redirection information"}, {0x18, "facility"}, {0x1A, "closed user group"},
    {0x1D, "user service information"}, {0x1E, "signalling point code"}, {0x20, "user-to-user information"},
    {0x21, "connected number"}, {0x22, "initiated by"}, {0x24, "event"}, {0x27, "congestion level"},
    {0x28, "original called number"}, {0x29, "optional backward call indicators"}, {0x2A, "user-to-user indicators"},
    {0x2C, "notification"}, {0x2D, "call history"}, {0x2E, "access delivery"}, {0x31, "propagation delay"},
    {0x34, "user teleservice information"}, {0x35, "transmission medium used"}, {0x36, "call diversion information"},
    {0x38, "message compatibility"}, {0x39, "parameter compatibility"}, {0x3B, "MCID request"},
    {0x3C, "MCID response"}, {0x3D, "hop counter"}, {0x3F, "location number"},
    {0x40, "redirection number restriction"}, {0x6F, "called IN number"}, {0xC0, "generic number"},
    {0xE2, "incoming trunk identity"}});
constexpr auto natures = std::to_array<Word>({{1, "subscriber"}, {2, "unknown"}, {3, "national"}, {4, "international"}});
constexpr auto screenings = std::to_array<Word>({
    {0, "not verified"}, {1, "verified"}, {2, "verification failed"}, {3, "network provided"}});
constexpr auto media = std::to_array<Word>({{0, "speech"}, {2, "64 kbit/s unrestricted"}, {3, "3.1 kHz audio"}});
constexpr auto categories = std::to_array<Word>({
    {0, "unknown"}, {9, "national operator"}, {10, "ordinary"}, {11, "priority"}, {12, "data call"},
    {13, "test call"}, {15, "payphone"}});
constexpr auto events = std::to_array<Word>({
    {1, "alerting"}, {2, "progress"}, {3, "in-band information"}, {4, "forwarded on busy"},
    {5, "forwarded on no reply"}, {6, "forwarded unconditionally"}});
constexpr auto notifications = std::to_array<Word>({
    {0x00, "user suspended"}, {0x01, "user resumed"}, {0x42, "conference established"},
    {0x43, "conference disconnected"}, {0x60, "waiting call"}, {0x79, "remote hold"}, {0x7A, "remote retrieval"},
    {0x7B, "call is diverting"}});
constexpr auto reasons = std::to_array<Word>({
    {0, "unknown reason"}, {1, "busy"}, {2, "no reply"}, {3, "unconditional"}, {4, "deflection during alerting"},
    {5, "immediate deflection"}, {6, "not reachable"}});
constexpr auto facilities = std::to_array<Word>({{0x02, "user-to-user service"}, {0xF1, "malicious call identification"}});
constexpr auto causes = std::to_array<Word>({
    {1, "unallocated number"}, {3, "no route to destination"}, {16, "normal clearing"}, {17, "user busy"},
    {18, "no user responding"}, {19, "no answer"}, {20, "subscriber absent"}, {21, "call rejected"},
    {22, "number changed"}, {25, "exchange routing error"}, {27, "destination out of order"},
    {28, "invalid number format"}, {31, "normal, unspecified"}, {34, "no circuit available"},
    {38, "network out of order"}, {41, "temporary failure"}, {42, "switching equipment congestion"},
    {47, "resource unavailable"}, {63, "service not available"}, {65, "bearer capability not implemented"},
    {79, "service not implemented"}, {88, "incompatible destination"}, {95, "invalid message"},
    {97, "unknown message type"}, {99, "unknown parameter"}, {102, "timer expiry"}, {111, "protocol error"},
    {127, "interworking"}});
// clang-format on

template <typename Value>
std::string word_for(std::span<const Word> words, Value value, std::string_view otherwise = "code") {
  const auto found = std::ranges::find(words, static_cast<unsigned>(value), &Word::value);
  if (found != words.end()) return std::string(found->text);
  return fmt::format("{} 0x{:02x}", otherwise, static_cast<unsigned>(value));
}

std::string number_in_words(Code code, const Number& number) {
  if (number.digits.empty()) return number.is_restricted() ? "restricted" : "not available";
  std::string notes = word_for(natures, number.nature, "nature");
  if (number.is_restricted()) notes += ", restricted";
  if (code == Code::calling_number && number.flag) notes += ", incomplete";
  if (code == Code::calling_number || code == Code::connected_number) {
    notes += ", " + word_for(screenings, number.screening);
  }
  if (code == Code::generic_number) notes += fmt::format(", qualifier {}", number.qualifier);
  return fmt::format("{} ({})", number.digits, notes);
}

std::string cause_in_words(std::string_view value) {
  const auto cause = decode_cause(value);
  if (!cause) return to_hex(value);
  std::string text = fmt::format("{} ({}), location {}", cause->value, word_for(causes, cause->value),
                                 static_cast<unsigned>(cause->location));
  if (!cause->diagnostics.empty()) text += ", diagnostics " + to_hex(cause->diagnostics);
  return text;
}

std::string redirection_in_words(std::string_view value) {
  const auto redirection = decode_redirection(value);
  if (!redirection) return "none";
  return fmt::format("{}, count {}{}", word_for(reasons, redirection->reason), redirection->counter,
                     redirection->restricted ? ", restricted" : "");
}

// The octets, then the meaning of each bit that is set and has one. Bit A of the first octet is 0x0001.
std::string bits_in_words(std::string_view value, std::initializer_list<Word> bits) {
  const unsigned all = octet_at(value, 0) | (value.size() > 1 ? static_cast<unsigned>(octet_at(value, 1)) << 8 : 0U);
  std::string text = to_hex(value);
  for (const Word& bit : bits) {
    if ((all & bit.value) != 0) text += fmt::format(", {}", bit.text);
  }
  return text;
}

std::string printable(std::string_view value) {
  std::string text(value);
  std::ranges::replace_if(
      text, [](char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

std::string value_in_words(Code code, std::string_view value) {
  if (value.empty()) return "empty";
  if (const auto number = decode_number(code, value)) return number_in_words(code, *number);
  const std::uint8_t first = octet_at(value, 0);
  switch (code) {
    case Code::cause:
      return cause_in_words(value);
    case Code::redirection_information:
      return redirection_in_words(value);
    case Code::transmission_medium:
      return word_for(media, first);
    case Code::calling_category:
      return word_for(categories, first);
    case Code::event:
      return word_for(events, first & 0x7F);
    case Code::generic_notification:
      return word_for(notifications, first & 0x7F);
    case Code::facility:
      return word_for(facilities, first);
    case Code::suspend_resume:
      return (first & 1) != 0 ? "network" : "subscriber";
    case Code::access_delivery:
      return (first & 1) != 0 ? "no set-up message generated" : "set-up message generated";
    case Code::incoming_trunk_identity:
      return printable(value);
    case Code::forward_call_indicators:
      return bits_in_words(value,
                           {{0x0001, "international"}, {0x0008, "interworking"}, {0x1000, "diversion restricted"}});
    case Code::backward_call_indicators:
      return bits_in_words(
          value, {{0x0001, "no charge"}, {0x0002, "charge"}, {0x0004, "subscriber free"}, {0x0100, "interworking"}});
    case Code::optional_backward_call_indicators:
      return bits_in_words(value, {{0x01, "in-band information"}, {0x02, "diversion may occur"}});
    case Code::mcid_request:
    case Code::mcid_response:
      return bits_in_words(value, {{0x01, "identity"}, {0x02, "holding"}});
    default:
      return to_hex(value);
  }
}

}  // namespace

std::string Description::line() const {
  return parameters.empty() ? name : fmt::format("{}: {}", name, fmt::join(parameters, "; "));
}

Description describe(std::string_view bytes) {
  const auto message = Message::decode(bytes);
  if (!message) return {"malformed ISUP", {std::string(message.error()), to_hex(bytes.substr(0, 64))}};
  if (!message->is_known()) return {"message 0x" + to_hex(bytes.substr(0, 1)), {"content: " + to_hex(bytes.substr(1))}};
  Description description{std::string(layout_of(message->type())->name), {}};
  for (const auto& [code, value] : message->parameters()) {
    description.parameters.push_back(word_for(parameter_names, code, "parameter") + ": " + value_in_words(code, value));
  }
  return description;
}

}  // namespace varco::sip::isup
