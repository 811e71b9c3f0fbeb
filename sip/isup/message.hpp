#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tl/expected.hpp>
#include <vector>

#include "sip/isup/codes.hpp"

namespace varco::sip::isup {

inline constexpr std::size_t max_message_bytes = 1024;  // a segmented message has at most 544
inline constexpr std::size_t max_variable_bytes = 253;  // with more, no pointer could reach the optional part

struct Parameter {
  Code code{};
  std::string value;  // without name and length
  bool operator==(const Parameter&) const = default;
};

// One ISUP message as a SIP-I body holds it: from the message type on, with no circuit code (RFC 3204 §3).
class Message {
 public:
  // A known type. The mandatory parameters come first, in the order of Q.763.
  explicit Message(Type type, std::vector<Parameter> parameters = {});

  // The error is a constant that names the fault. A message of an unknown type is no fault: it has no parameters.
  static tl::expected<Message, std::string_view> decode(std::string_view bytes);

  // The bytes that were decoded, for as long as nothing has been changed.
  std::string encode() const;

  Type type() const { return type_; }
  bool is_known() const;
  std::span<const Parameter> parameters() const { return parameters_; }
  std::optional<std::string_view> find(Code code) const;  // the first of that name
  std::optional<std::uint8_t> octet(Code code, std::size_t index = 0) const;

  // Replaces the first parameter of that name where it stands, or appends an optional one.
  void set(Code code, std::string value);
  void replace(std::size_t index, std::string value);
  // These two leave mandatory parameters alone.
  void remove(Code code);
  void remove_if(const std::function<bool(const Parameter&)>& unwanted);

 private:
  Message() = default;

  Type type_{};
  std::vector<Parameter> parameters_;
  std::string received_;
};

std::string octets(std::initializer_list<unsigned> values);

constexpr std::uint8_t octet_at(std::string_view bytes, std::size_t index) {
  return static_cast<std::uint8_t>(bytes[index]);
}

}  // namespace varco::sip::isup
