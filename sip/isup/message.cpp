#include "sip/isup/message.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "sip/isup/layout.hpp"

namespace varco::sip::isup {
namespace {

using Outcome = tl::expected<void, std::string_view>;

tl::unexpected<std::string_view> malformed(std::string_view why) { return tl::unexpected(why); }

// Reads the three parts of a message in turn. A pointer may skip octets, but never lead back into what was read.
class PartReader {
 public:
  PartReader(std::string_view bytes, std::vector<Parameter>& parameters) : bytes_(bytes), parameters_(parameters) {}

  Outcome read(const Layout& layout) {
    for (const Code code : layout.fixed) {
      if (!take(code, fixed_length(code))) return malformed("the fixed part is cut short");
    }
    std::size_t pointer = position_;
    position_ += (layout.variable ? 1 : 0) + (layout.has_optional_part ? 1 : 0);
    if (position_ > bytes_.size()) return malformed("a pointer is missing");
    if (layout.variable) {
      if (auto outcome = read_variable(*layout.variable, pointer++); !outcome) return outcome;
    }
    if (!layout.has_optional_part || bytes_[pointer] == 0) return {};
    return read_optional(pointer);
  }

 private:
  Outcome read_variable(Code code, std::size_t pointer) {
    if (!follow(pointer)) return malformed("the pointer to the mandatory parameter leads astray");
    const std::size_t length = octet_at(bytes_, position_++);
    const std::size_t shortest = code == Code::user_to_user ? 1 : 2;
    if (length < shortest || length > max_variable_bytes) return malformed("a mandatory parameter has a wrong length");
    if (!take(code, length)) return malformed("a mandatory parameter is cut short");
    return {};
  }

  Outcome read_optional(std::size_t pointer) {
    if (!follow(pointer)) return malformed("the pointer to the optional part leads astray");
    while (bytes_[position_] != 0) {
      const Code code{octet_at(bytes_, position_++)};
      if (position_ == bytes_.size()) return malformed("an optional parameter is cut short");
      const std::size_t length = octet_at(bytes_, position_++);
      if (!take(code, length)) return malformed("an optional parameter is cut short");
      if (position_ == bytes_.size()) return malformed("the optional part has no end");
    }
    return {};
  }

  bool follow(std::size_t pointer) {
    const std::size_t target = pointer + octet_at(bytes_, pointer);
    if (target < position_ || target >= bytes_.size()) return false;
    position_ = target;
    return true;
  }

  bool take(Code code, std::size_t length) {
    if (length > bytes_.size() - position_) return false;
    parameters_.push_back({code, std::string(bytes_.substr(position_, length))});
    position_ += length;
    return true;
  }

  std::string_view bytes_;
  std::vector<Parameter>& parameters_;
  std::size_t position_ = 1;
};

void append_with_length(std::string& bytes, std::string_view value) {
  assert(value.size() <= 255);
  bytes += static_cast<char>(value.size());
  bytes += value;
}

}  // namespace

Message::Message(Type type, std::vector<Parameter> parameters) : type_(type), parameters_(std::move(parameters)) {
  assert(is_known() && parameters_.size() >= layout_of(type)->mandatory_count());
}

tl::expected<Message, std::string_view> Message::decode(std::string_view bytes) {
  if (bytes.empty()) return malformed("the message is empty");
  if (bytes.size() > max_message_bytes) return malformed("the message is longer than 1024 octets");
  Message message;
  message.type_ = Type{octet_at(bytes, 0)};
  message.received_ = bytes;
  if (const Layout* layout = layout_of(message.type_)) {
    if (auto outcome = PartReader(bytes, message.parameters_).read(*layout); !outcome) {
      return tl::unexpected(outcome.error());
    }
  }
  return message;
}

std::string Message::encode() const {
  if (!received_.empty()) return received_;
  const Layout& layout = *layout_of(type_);
  std::string bytes(1, static_cast<char>(type_));
  for (const Parameter& parameter : parameters().first(layout.fixed.size())) {
    assert(parameter.value.size() == fixed_length(parameter.code));
    bytes += parameter.value;
  }
  const auto optional = parameters().subspan(layout.mandatory_count());
  if (layout.variable) {
    const std::string& value = parameters_[layout.fixed.size()].value;
    assert(value.size() <= max_variable_bytes);
    bytes += octets({2, optional.empty() ? 0 : static_cast<unsigned>(value.size()) + 2});
    append_with_length(bytes, value);
  } else if (layout.has_optional_part) {
    bytes += static_cast<char>(optional.empty() ? 0 : 1);
  }
  for (const Parameter& parameter : optional) {
    bytes += static_cast<char>(parameter.code);
    append_with_length(bytes, parameter.value);
  }
  if (!optional.empty()) bytes += '\0';
  return bytes;
}

bool Message::is_known() const { return layout_of(type_) != nullptr; }

std::optional<std::string_view> Message::find(Code code) const {
  const auto found = std::ranges::find(parameters_, code, &Parameter::code);
  if (found == parameters_.end()) return std::nullopt;
  return found->value;
}

std::optional<std::uint8_t> Message::octet(Code code, std::size_t index) const {
  const auto value = find(code);
  if (!value || index >= value->size()) return std::nullopt;
  return octet_at(*value, index);
}

void Message::set(Code code, std::string value) {
  const auto found = std::ranges::find(parameters_, code, &Parameter::code);
  if (found != parameters_.end())
    return replace(static_cast<std::size_t>(found - parameters_.begin()), std::move(value));
  assert(is_known() && layout_of(type_)->has_optional_part);
  parameters_.push_back({code, std::move(value)});
  received_.clear();
}

void Message::replace(std::size_t index, std::string value) {
  if (parameters_[index].value == value) return;
  parameters_[index].value = std::move(value);
  received_.clear();
}

void Message::remove(Code code) {
  remove_if([code](const Parameter& parameter) { return parameter.code == code; });
}

void Message::remove_if(const std::function<bool(const Parameter&)>& unwanted) {
  if (!is_known()) return;
  const auto optional = parameters_.begin() + static_cast<std::ptrdiff_t>(layout_of(type_)->mandatory_count());
  const auto kept = std::remove_if(optional, parameters_.end(), unwanted);
  if (kept == parameters_.end()) return;
  parameters_.erase(kept, parameters_.end());
  received_.clear();
}

std::string octets(std::initializer_list<unsigned> values) {
  std::string bytes;
  for (const unsigned value : values) bytes += static_cast<char>(value);
  return bytes;
}

}  // namespace varco::sip::isup
