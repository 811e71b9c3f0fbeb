#pragma once

#include <algorithm>
#include <array>
#include <boost/pfr/core.hpp>
#include <chrono>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

// Plain data as bytes. A number is LEB128; a string or a vector starts with its length, an optional with a flag. A
// struct is its size and then its fields in order, so a field added at the end needs no migration: an older reader
// skips it, and a newer one leaves it at its default where it is missing.
namespace varco::sbc::saved {

// To be given for each enumeration that is read.
template <typename Enum>
inline constexpr std::optional<Enum> last_value;

class Encoder {
 public:
  explicit Encoder(std::string& out) : out_(out) {}

  template <std::integral Number>
  void put(Number number) {
    auto rest = static_cast<std::uint64_t>(number);
    for (; rest >= 0x80; rest >>= 7U) out_ += static_cast<char>(rest | 0x80U);
    out_ += static_cast<char>(rest);
  }
  template <typename Enum>
  requires std::is_enum_v<Enum>
  void put(Enum value) { put(static_cast<std::uint64_t>(value)); }
  void put(double number) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &number, sizeof bits);
    put(bits);
  }
  void put(const std::string& text) {
    put(text.size());
    out_ += text;
  }
  template <typename Rep, typename Period>
  void put(std::chrono::duration<Rep, Period> duration) {
    put(std::max(duration.count(), Rep{0}));
  }
  void put(std::chrono::system_clock::time_point time) {
    put(std::chrono::floor<std::chrono::microseconds>(time.time_since_epoch()));
  }
  template <typename T>
  void put(const std::optional<T>& value) {
    put(value.has_value());
    if (value) put(*value);
  }
  template <typename T>
  void put(const std::vector<T>& values) {
    put(values.size());
    for (const T& value : values) put(value);
  }
  template <typename T, std::size_t size>
  void put(const std::array<T, size>& values) {
    for (const T& value : values) put(value);
  }
  template <typename Struct>
  requires std::is_aggregate_v<Struct>
  void put(const Struct& value) {
    std::apply([this](const auto&... field) { put_struct(field...); }, boost::pfr::structure_tie(value));
  }

  // As a struct with these fields would be put.
  template <typename... Fields>
  void put_struct(const Fields&... fields) {
    const std::size_t start = out_.size();
    out_ += '\0';
    (put(fields), ...);
    fill_in_size(start);
  }

 private:
  void fill_in_size(std::size_t at) {
    const std::size_t size = out_.size() - at - 1;
    if (size < 0x80) {
      out_[at] = static_cast<char>(size);
    } else {
      std::string digits;
      Encoder(digits).put(size);
      out_.replace(at, 1, digits);
    }
  }

  std::string& out_;
};

// Takes any bytes. Each `get` is false if they hold no such value.
class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : rest_(bytes) {}

  bool done() const { return rest_.empty(); }

  template <std::integral Number>
  bool get(Number& number) {
    std::uint64_t bits = 0;
    if (!get_bits(bits)) return false;
    number = static_cast<Number>(bits);
    return static_cast<std::uint64_t>(number) == bits;
  }
  template <typename Enum>
  requires std::is_enum_v<Enum>
  bool get(Enum& value) {
    static_assert(last_value<Enum>.has_value(), "give this enumeration's last_value, as sbc/saved/entry.cpp does");
    std::uint64_t number = 0;
    if (!get(number) || number > static_cast<std::uint64_t>(*last_value<Enum>)) return false;
    value = static_cast<Enum>(number);
    return true;
  }
  bool get(double& number) {
    std::uint64_t bits = 0;
    if (!get(bits)) return false;
    std::memcpy(&number, &bits, sizeof bits);
    return true;
  }
  bool get(std::string& text) {
    const auto bytes = get_sized();
    if (bytes) text = *bytes;
    return bytes.has_value();
  }
  template <typename Rep, typename Period>
  bool get(std::chrono::duration<Rep, Period>& duration) {
    constexpr std::chrono::duration<Rep, Period> longest = std::chrono::years{140};  // two still fit in nanoseconds
    Rep count = 0;
    if (!get(count) || count < 0 || count > longest.count()) return false;
    duration = std::chrono::duration<Rep, Period>{count};
    return true;
  }
  bool get(std::chrono::system_clock::time_point& time) {
    std::chrono::microseconds since_epoch{};
    if (!get(since_epoch)) return false;
    time = std::chrono::system_clock::time_point{since_epoch};
    return true;
  }
  template <typename T>
  bool get(std::optional<T>& value) {
    bool present = false;
    if (!get(present)) return false;
    value.reset();
    return !present || get(value.emplace());
  }
  template <typename T>
  bool get(std::vector<T>& values) {
    std::size_t count = 0;
    if (!get(count) || count > rest_.size()) return false;
    values.clear();
    while (values.size() < count) {
      if (!get(values.emplace_back())) return false;
    }
    return true;
  }
  template <typename T, std::size_t size>
  bool get(std::array<T, size>& values) {
    for (T& value : values) {
      if (!get(value)) return false;
    }
    return true;
  }
  template <typename Struct>
  requires std::is_aggregate_v<Struct>
  bool get(Struct& value) {
    const auto bytes = get_sized();
    if (!bytes) return false;
    Decoder fields(*bytes);
    return std::apply([&fields](auto&... field) { return ((fields.done() || fields.get(field)) && ...); },
                      boost::pfr::structure_tie(value));
  }

 private:
  bool get_bits(std::uint64_t& bits) {
    for (unsigned shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
      const auto byte = static_cast<std::uint8_t>(rest_.front());
      rest_.remove_prefix(1);
      bits |= std::uint64_t{byte & 0x7fU} << shift;
      if (byte < 0x80) return true;
    }
    return false;
  }
  std::optional<std::string_view> get_sized() {
    std::size_t size = 0;
    if (!get(size) || size > rest_.size()) return std::nullopt;
    const std::string_view bytes = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return bytes;
  }

  std::string_view rest_;
};

template <typename T>
std::string encode(const T& value) {
  std::string bytes;
  Encoder(bytes).put(value);
  return bytes;
}

template <typename T>
std::optional<T> decode(std::string_view bytes) {
  T value{};
  Decoder decoder(bytes);
  if (!decoder.get(value) || !decoder.done()) return std::nullopt;
  return value;
}

}  // namespace varco::sbc::saved
