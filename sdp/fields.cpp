#include "sdp/fields.hpp"

#include "sdp/text.hpp"

namespace varco::sdp {
namespace {

std::optional<Direction> stated_direction(const Lines& lines) {
  for (const Line& line : lines) {
    for (const auto candidate : {Direction::sendrecv, Direction::sendonly, Direction::recvonly, Direction::inactive}) {
      if (line.type == 'a' && same_name(line.value, to_string(candidate))) return candidate;
    }
  }
  return std::nullopt;
}

// FNV-1a: saved calls hold these hashes, so they must not depend on the build.
constexpr std::uint64_t empty_hash = 0xcbf29ce484222325;

std::uint64_t hashed(std::uint64_t hash, char type, std::string_view text) {
  constexpr std::uint64_t prime = 0x100000001b3;
  hash = (hash ^ static_cast<unsigned char>(type)) * prime;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * prime;
  return hash;
}

}  // namespace

std::optional<std::string_view> field(const Lines& lines, char type) {
  for (const Line& line : lines) {
    if (line.type == type) return line.value;
  }
  return std::nullopt;
}

std::optional<std::string_view> attribute(const Lines& lines, std::string_view name) {
  for (auto [type, value] : lines) {
    if (type == 'a' && same_name(take(value, ':'), name)) return value;
  }
  return std::nullopt;
}

std::optional<std::string_view> format_attribute(const Media& media, std::string_view name, std::string_view format) {
  for (auto [type, value] : media.lines) {
    if (type == 'a' && same_name(take(value, ':'), name) && take(value, ' ') == format) return value;
  }
  return std::nullopt;
}

std::optional<std::string_view> format_parameter(std::string_view parameters, std::string_view name) {
  while (!parameters.empty()) {
    auto parameter = take(parameters, ';');
    if (same_name(take(parameter, '='), name)) return parameter;
  }
  return std::nullopt;
}

Direction direction(const Description& description, const Media& media) {
  if (const auto stated = stated_direction(media.lines)) return *stated;
  return stated_direction(description.lines).value_or(Direction::sendrecv);
}

std::optional<std::string_view> ipv4_connection(const Description& description, const Media& media) {
  auto value = field(media.lines, 'c');
  if (!value) value = field(description.lines, 'c');
  if (!value || !same_name(take(*value, ' '), "IN") || !same_name(take(*value, ' '), "IP4")) return std::nullopt;
  return take(*value, '/');
}

Fingerprint fingerprint(const Description& description) {
  auto origin = field(description.lines, 'o').value_or("");
  Fingerprint print{.session = empty_hash, .content = empty_hash};
  print.session = hashed(print.session, 'u', take(origin, ' '));
  print.session = hashed(print.session, 's', take(origin, ' '));
  print.version = number<std::uint64_t>(take(origin, ' ')).value_or(0);
  print.session = hashed(print.session, 'a', origin);
  const auto add = [&print](const Lines& lines) {
    for (const Line& line : lines) {
      if (line.type != 'o') print.content = hashed(print.content, line.type, line.value);
    }
  };
  add(description.lines);
  for (const Media& media : description.media) add(media.lines);
  return print;
}

}  // namespace varco::sdp
