#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "sbc/config/node.hpp"
#include "sip/net/path.hpp"

// The kinds of value that a key can take. Each knows how to read itself, and how to tell of itself in a message, the
// JSON Schema and the manual.
namespace varco::sbc::config {

// What a value looks like.
struct Shape {
  enum class Type : std::uint8_t { boolean, integer, string, list, object, map };
  Type type = Type::object;
  std::string words;                // completes "write ...": "a whole number from 1 to 64"
  std::optional<std::int64_t> min;  // of a number, or of a list's length
  std::optional<std::int64_t> max;
  std::string pattern;
  std::vector<std::string> choices;
  std::vector<Shape> children;  // an object's keys, or the one shape of a list's or a map's entries

  // For a key of an object:
  std::string name;
  std::string meaning;
  std::string default_json;
  std::string default_words;
  bool required = false;
  bool restart = false;
};

// One pass over a document.
struct Pass {
  const Node& root;
  std::filesystem::path folder;  // where relative paths start
  Problems problems;
  std::map<std::string, std::string> fixed_values;  // by key: those that only a restart changes
};

// A value and where it stands.
struct Place {
  Pass& pass;
  const Node& node;
  std::string path;
  bool restart = false;

  Place member(const Node& child) const;
  Place entry(std::size_t index) const;
  bool error(std::string what, std::string fix) const;  // always false
  bool mismatch(const Shape& shape) const;              // an error: the value is not of that shape
};

template <typename T>
struct Kind {
  Shape shape;
  std::function<bool(const Place&, T&)> read;  // false after it has reported why
  std::function<std::string(const T&)> show;   // as JSON; empty for "not set"
};

// The candidate that `word` is most likely a slip for, or nothing.
std::string closest(std::string_view word, const std::vector<std::string>& candidates);

Kind<bool> flag();
Kind<std::int64_t> whole_number(std::int64_t min, std::int64_t max, std::string_view unit = {});
// An empty string is refused.
Kind<std::string> text(std::string words = "text", std::function<bool(std::string_view)> valid = {});
Kind<std::string> digits(std::size_t min, std::size_t max, std::string_view example);
Kind<std::string> domain_name();
Kind<sip::Ipv4> ipv4_address();
Kind<sip::Endpoint> ipv4_endpoint();
Kind<std::filesystem::path> file_path();  // made absolute
// The name of an entry of a top-level object such as "peers", as its position there.
Kind<std::size_t> name_in(std::string table);
Kind<std::size_t> one_of(std::vector<std::string> names);

// The same values as `kind`, held in another type.
template <typename T, typename From, typename To, typename Back>
Kind<T> convert(Kind<From> kind, const To& to, const Back& back) {
  return {std::move(kind.shape),
          [read = std::move(kind.read), to](const Place& place, T& target) {
            From value{};
            if (!read(place, value)) return false;
            target = to(value);
            return true;
          },
          [show = std::move(kind.show), back](const T& value) { return show(back(value)); }};
}

template <typename T>
Kind<T> integer(std::int64_t min, std::int64_t max) {
  return convert<T>(
      whole_number(min, max), [](std::int64_t n) { return static_cast<T>(n); },
      [](T n) { return static_cast<std::int64_t>(n); });
}

Kind<std::chrono::seconds> seconds(std::int64_t min, std::int64_t max);
Kind<std::chrono::milliseconds> milliseconds(std::int64_t min, std::int64_t max);

// For a strong type with one member: as<Cause>(integer<std::uint8_t>(1, 127)).
template <typename Strong, typename T>
Kind<Strong> as(Kind<T> kind) {
  return convert<Strong>(
      std::move(kind), [](const T& value) { return Strong{value}; },
      [](const Strong& strong) {
        const auto& [value] = strong;
        return value;
      });
}

// choice<Profile>({{"sip", Profile::sip}, {"sip-i", Profile::sip_i}})
template <typename T>
Kind<T> choice(const std::vector<std::pair<std::string, T>>& options) {
  std::vector<std::string> names;
  names.reserve(options.size());
  for (const auto& option : options) names.push_back(option.first);
  return convert<T>(
      one_of(std::move(names)), [options](std::size_t index) { return options[index].second; },
      [options](const T& value) {
        std::size_t index = 0;
        while (index < options.size() && options[index].second != value) ++index;
        return index;
      });
}

// Those values of `kind` that are `valid`.
template <typename T, typename Valid>
Kind<T> where(Kind<T> kind, std::string words, Valid valid) {
  kind.shape.words = std::move(words);
  kind.read = [shape = kind.shape, read = std::move(kind.read), valid](const Place& place, T& target) {
    T value{};
    if (!read(place, value)) return false;
    if (!valid(value)) return place.mismatch(shape);
    target = std::move(value);
    return true;
  };
  return kind;
}

Shape list_shape(Shape entry, std::size_t min, std::size_t max);
bool is_list(const Place& place, const Shape& shape);

// Entries that cannot be read are left out.
template <typename T>
Kind<std::vector<T>> list_of(Kind<T> entry, std::size_t min = 0, std::size_t max = max_children) {
  const Shape shape = list_shape(std::move(entry.shape), min, max);
  return {shape,
          [shape, read = std::move(entry.read)](const Place& place, std::vector<T>& target) {
            if (!is_list(place, shape)) return false;
            target.clear();
            for (std::size_t i = 0; i < place.node.children.size(); ++i) {
              if (T value{}; read(place.entry(i), value)) target.push_back(std::move(value));
            }
            return target.size() == place.node.children.size();
          },
          [show = std::move(entry.show)](const std::vector<T>& values) {
            std::string json;
            for (const T& value : values) json += (json.empty() ? "" : ", ") + show(value);
            return '[' + json + ']';
          }};
}

Shape map_shape(const Shape& key, Shape value);
Node key_as_value(const Node& member, const Shape& shape);

// An object whose keys are values too, numbers included: {"404": 1}.
template <typename Key, typename T>
Kind<std::map<Key, T>> map_of(const Kind<Key>& key, const Kind<T>& entry) {
  const Shape shape = map_shape(key.shape, entry.shape);
  return {shape,
          [shape, key, entry](const Place& place, std::map<Key, T>& target) {
            if (place.node.type != Node::Type::object) return place.mismatch(shape);
            bool valid = true;
            for (const Node& member : place.node.children) {
              const Node name = key_as_value(member, key.shape);
              std::pair<Key, T> pair{};
              const bool key_read = key.read(place.member(name), pair.first);
              if (entry.read(place.member(member), pair.second) && key_read) {
                target[pair.first] = std::move(pair.second);
              } else {
                valid = false;
              }
            }
            return valid;
          },
          [](const std::map<Key, T>&) { return std::string{}; }};
}

}  // namespace varco::sbc::config
