#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sbc/config/kind.hpp"

namespace varco::sbc::config {

struct KeyOptions {
  bool required = false;
  bool restart = false;            // a reload does not change it, nor anything inside it
  std::string_view default_words;  // for a default that is no constant: "the number of cores"
};

inline constexpr KeyOptions required{.required = true};
inline constexpr KeyOptions restart{.restart = true};

// The keys of one object. A subject names each key once,
//   keys.add("keepalive_s", call.keepalive, seconds(0, 3600), "Interval between probes");
// and that line serves for reading, for suggestions, for the JSON Schema and for the manual. The default is what the
// target holds. To describe the keys, the same code is run with no document, so add each key unconditionally.
class Keys {
 public:
  using Body = std::function<void(Keys&)>;

  static Shape describe(const Body& body);
  // Reports the keys that `body` did not add. False if that, or anything inside, is an error.
  static bool read(const Place& place, const Body& body);

  // True if the key was given and `target` holds its value.
  template <typename T>
  bool add(std::string_view name, T& target, const Kind<T>& kind, std::string_view meaning, KeyOptions options = {}) {
    return add_key({name, meaning, options, kind.shape, [&](const Place& place) { return kind.read(place, target); },
                    [&] { return kind.show(target); }});
  }

  template <typename T>
  bool add(std::string_view name, std::optional<T>& target, const Kind<T>& kind, std::string_view meaning,
           KeyOptions options = {}) {
    const auto read_value = [&](const Place& place) {
      T value{};
      if (!kind.read(place, value)) return false;
      target = std::move(value);
      return true;
    };
    return add_key({name, meaning, options, kind.shape, read_value, [&] { return target ? kind.show(*target) : ""; }});
  }

  // An object of further keys. If it is left out, `body` runs on an empty one.
  void group(std::string_view name, std::string_view meaning, const Body& body, KeyOptions options = {});
  // An object of named entries, at least one. `body` runs once for each, in order, even for one that is wrong.
  void table(std::string_view name, std::string_view meaning,
             const std::function<void(Keys&, const std::string& entry)>& body, KeyOptions options = {});

  bool given(std::string_view name) const;

  // For what only several keys together show. `key` is a path from this object, "ports" or "peers.beta.addresses[1]";
  // empty for the object itself. Nothing is added where the key has an error already.
  void error(std::string_view key, std::string what, std::string fix);
  void warn(std::string_view key, std::string what, std::string fix);
  // Whether the document has had no error so far. After one, an index that `name_in` gave may be out of range.
  bool sound() const;

 private:
  struct Key {
    std::string_view name;
    std::string_view meaning;
    KeyOptions options;
    const Shape& shape;
    std::function<bool(const Place&)> read;
    std::function<std::string()> show;
  };

  Keys(const Place* place, Shape* shape) : place_{place}, shape_{shape} {}

  bool add_key(const Key& key);
  void describe_key(const Key& key);
  void report(Problem::Severity severity, std::string_view key, std::string what, std::string fix);
  void report_unknown_and_missing();
  std::string path_of(std::string_view key) const;

  const Place* place_;  // null while describing
  Shape* shape_;        // null while reading
  std::vector<std::string> known_;
  std::vector<std::pair<std::string, std::string>> missing_;  // each with the words for its value
};

// An object as a value, for a list's entries: list_of(object<Rule>([](Keys& keys, Rule& rule) { ... })).
template <typename T, typename Body>
Kind<T> object(Body body) {
  return {Keys::describe([&](Keys& keys) {
            T scratch{};
            body(keys, scratch);
          }),
          [body](const Place& place, T& target) { return Keys::read(place, [&](Keys& keys) { body(keys, target); }); },
          [](const T&) { return std::string{}; }};
}

}  // namespace varco::sbc::config
