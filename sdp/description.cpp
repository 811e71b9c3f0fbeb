#include "sdp/description.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "sdp/text.hpp"

namespace varco::sdp {
namespace {

bool is_control(char c) { return (static_cast<unsigned char>(c) < 0x20 && c != '\t') || c == 0x7f; }

bool is_field(std::string_view text) {
  return !text.empty() && text.size() <= max_token &&
         std::ranges::all_of(text, [](char c) { return c > ' ' && c < 0x7f; });
}

tl::expected<Media, std::string> parse_media_line(std::string_view value) {
  Media media;
  auto rest = value;
  media.kind = take(rest, ' ');
  auto ports = take(rest, ' ');
  const auto port = number<std::uint16_t>(take(ports, '/'));
  media.protocol = take(rest, ' ');
  if (!is_field(media.kind) || !port || !is_field(media.protocol)) {
    return tl::unexpected<std::string>("an m-line is not `media port protocol formats`");
  }
  media.port = *port;
  media.formats.reserve(8);
  while (!rest.empty()) {
    if (media.formats.size() == max_formats) {
      return tl::unexpected(fmt::format("an m-line has over {} formats", max_formats));
    }
    media.formats.push_back(take(rest, ' '));
    if (!is_field(media.formats.back())) return tl::unexpected<std::string>("an m-line has an unreadable format");
  }
  media.lines.reserve(12);
  media.lines.push_back({'m', value});
  return media;
}

std::optional<std::string> add_line(Description& description, std::string_view text) {
  const bool typed = text.size() >= 2 && text[0] >= 'a' && text[0] <= 'z' && text[1] == '=';
  if (typed && text[0] == 'm') {
    if (description.media.size() == max_media) return fmt::format("there are over {} m-lines", max_media);
    auto media = parse_media_line(trimmed(text.substr(2)));
    if (!media) return media.error();
    description.media.push_back(std::move(*media));
  } else if (typed && std::ranges::none_of(text, is_control)) {
    auto& lines = description.media.empty() ? description.lines : description.media.back().lines;
    lines.push_back({text[0], trimmed(text.substr(2))});
  } else {
    ++description.unreadable_lines;
  }
  return std::nullopt;
}

}  // namespace

tl::expected<Description, std::string> parse(std::string_view text) {
  if (text.size() > max_bytes) return tl::unexpected(fmt::format("it is over {} bytes long", max_bytes));
  Description description;
  description.lines.reserve(8);
  std::size_t count = 0;
  while (!text.empty()) {
    const auto line = take(text, '\n');
    if (line.empty()) continue;
    if (++count > max_lines) return tl::unexpected(fmt::format("there are over {} lines", max_lines));
    if (auto error = add_line(description, line)) return tl::unexpected(std::move(*error));
  }
  if (description.lines.empty() || description.lines.front() != Line{'v', "0"}) {
    return tl::unexpected<std::string>("it does not start with v=0");
  }
  return description;
}

}  // namespace varco::sdp
