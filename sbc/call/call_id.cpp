#include "sbc/call/call_id.hpp"

#include <fmt/compile.h>

#include <charconv>

namespace varco::sbc {
namespace {

// "vrc", four hexadecimal digits of key, "-" and two tokens.
constexpr std::string_view own_call_id_mark = "vrc";
constexpr std::size_t own_call_id_length = 38;

}  // namespace

ShardKey shard_key(std::string_view call_id) {
  ShardKey key;
  if (call_id.size() == own_call_id_length && call_id.starts_with(own_call_id_mark)) {
    const char* digits = call_id.data() + own_call_id_mark.size();
    if (std::from_chars(digits, digits + 4, key.value, 16).ptr == digits + 4) return key;
  }
  std::uint32_t hash = 2166136261U;  // FNV-1a: saved calls depend on it, so it cannot be std::hash
  for (const char c : call_id) hash = (hash ^ static_cast<unsigned char>(c)) * 16777619U;
  return {static_cast<std::uint16_t>(hash ^ hash >> 16U)};
}

std::string make_call_id(ShardKey key, sip::Ids& ids) {
  const std::string first = ids.token();
  return fmt::format(FMT_COMPILE("{}{:04x}-{}{}"), own_call_id_mark, key.value, first, ids.token());
}

}  // namespace varco::sbc
