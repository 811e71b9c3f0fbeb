#include "sbc/config/kind.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sip/message/syntax.hpp"

namespace varco::sbc::config {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string folded(std::string_view word) {
  std::string letters;
  for (const char c : word) {
    if (c != '_' && c != '-' && c != ' ') letters += sip::to_lower(c);
  }
  return letters;
}

// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> before(b.size() + 1);
  std::vector<std::size_t> last(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    std::swap(before, last);
    std::swap(last, row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) row[j] = std::min(row[j], before[j - 2] + 1);
    }
  }
  return row.back();
}

std::string alternatives(const std::vector<std::string>& names) {
  constexpr std::size_t most = 20;
  std::string words;
  for (std::size_t i = 0; i < std::min(names.size(), most); ++i) {
    if (i > 0) words += i + 1 == names.size() ? " or " : ", ";
    words += json_string(names[i]);
  }
  return names.size() > most ? words + ", ..." : words;
}

std::string fix_for(const Node& node, const Shape& shape) {
  const bool is_string = node.type == Node::Type::string;
  if (node.type == Node::Type::null) return "leave the key out, or write " + shape.words;
  if (const auto meant = closest(node.text, shape.choices); is_string && !meant.empty()) {
    return fmt::format("did you mean {}?", json_string(meant));
  }
  if (is_string && (shape.type == Shape::Type::boolean || shape.type == Shape::Type::integer)) {
    return "write " + shape.words + ", without quotes";
  }
  if (node.type == Node::Type::number && shape.type == Shape::Type::string) return "write, in quotes, " + shape.words;
  if (node.type != Node::Type::list && shape.type == Shape::Type::list) return "write, in [ ], " + shape.words;
  return "write " + shape.words;
}

bool is_domain_name(std::string_view name) {
  const auto allowed = [](char c) {
    return is_digit(c) || (sip::to_lower(c) >= 'a' && sip::to_lower(c) <= 'z') || c == '-' || c == '.';
  };
  const auto is_edge = [](char c) { return c == '.' || c == '-'; };
  return name.size() <= 253 && std::ranges::all_of(name, allowed) && !is_edge(name.front()) && !is_edge(name.back()) &&
         name.find("..") == std::string_view::npos;
}

template <typename Duration>
Kind<Duration> duration(Kind<std::int64_t> count) {
  return convert<Duration>(
      std::move(count), [](std::int64_t n) { return Duration{n}; }, [](Duration time) { return time.count(); });
}

}  // namespace

Place Place::member(const Node& child) const {
  const std::string name = child.key.substr(0, 64);
  return {pass, child, path.empty() ? name : path + '.' + name, restart};
}

Place Place::entry(std::size_t index) const {
  return {pass, node.children[index], fmt::format("{}[{}]", path, index), restart};
}

bool Place::error(std::string what, std::string fix) const {
  pass.problems.push_back({Problem::Severity::error, node.line, path, std::move(what), std::move(fix)});
  return false;
}

bool Place::mismatch(const Shape& shape) const { return error("cannot be " + excerpt(node), fix_for(node, shape)); }

std::string closest(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string wanted = folded(word.substr(0, 64));
  std::string best;
  std::size_t best_distance = std::max<std::size_t>(wanted.size() / 3, 1) + 1;
  for (const auto& candidate : candidates) {
    const std::string letters = folded(candidate.substr(0, 64));
    std::size_t distance = edit_distance(wanted, letters);
    // A unit or a word left off or added: "keepalive" for "keepalive_s".
    if (std::min(wanted.size(), letters.size()) >= 4 &&
        (letters.starts_with(wanted) || wanted.starts_with(letters) || letters.ends_with(wanted))) {
      distance = std::min(distance, std::max<std::size_t>(wanted.size() / 3, 1));
    }
    if (distance < best_distance && distance < wanted.size()) {
      best = candidate;
      best_distance = distance;
    }
  }
  return best;
}

Kind<bool> flag() {
  const Shape shape{.type = Shape::Type::boolean, .words = "true or false"};
  return {shape,
          [shape](const Place& place, bool& target) {
            if (place.node.type != Node::Type::boolean) return place.mismatch(shape);
            target = place.node.text == "true";
            return true;
          },
          [](bool value) { return std::string{value ? "true" : "false"}; }};
}

Kind<std::int64_t> whole_number(std::int64_t min, std::int64_t max, std::string_view unit) {
  const Shape shape{.type = Shape::Type::integer,
                    .words = fmt::format("{} from {} to {}", unit.empty() ? "a whole number" : unit, min, max),
                    .min = min,
                    .max = max};
  return {shape,
          [shape, min, max](const Place& place, std::int64_t& target) {
            const double number = place.node.number;
            if (place.node.type != Node::Type::number || number != std::floor(number) ||
                number < static_cast<double>(min) || number > static_cast<double>(max)) {
              return place.mismatch(shape);
            }
            target = static_cast<std::int64_t>(number);
            return true;
          },
          [](std::int64_t value) { return std::to_string(value); }};
}

Kind<std::chrono::seconds> seconds(std::int64_t min, std::int64_t max) {
  return duration<std::chrono::seconds>(whole_number(min, max, "seconds"));
}

Kind<std::chrono::milliseconds> milliseconds(std::int64_t min, std::int64_t max) {
  return duration<std::chrono::milliseconds>(whole_number(min, max, "milliseconds"));
}

Kind<std::string> text(std::string words, std::function<bool(std::string_view)> valid) {
  const Shape shape{.type = Shape::Type::string, .words = std::move(words)};
  return {shape,
          [shape, valid = std::move(valid)](const Place& place, std::string& target) {
            const auto accepts = [&](std::string_view value) { return !value.empty() && (!valid || valid(value)); };
            const std::string& value = place.node.text;
            if (place.node.type != Node::Type::string) return place.mismatch(shape);
            if (accepts(value)) {
              target = value;
              return true;
            }
            if (!accepts(sip::trim(value))) return place.mismatch(shape);
            return place.error("cannot be " + excerpt(place.node), "remove the white space around it");
          },
          [](const std::string& value) { return value.empty() ? std::string{} : json_string(value); }};
}

Kind<std::string> digits(std::size_t min, std::size_t max, std::string_view example) {
  const std::string count = min == max ? std::to_string(min) : fmt::format("{} to {}", min, max);
  auto kind = text(fmt::format("{} digits, such as \"{}\"", count, example), [min, max](std::string_view value) {
    return value.size() >= min && value.size() <= max && std::ranges::all_of(value, is_digit);
  });
  kind.shape.pattern = fmt::format("^[0-9]{{{},{}}}$", min, max);
  return kind;
}

Kind<std::string> domain_name() { return text("a domain name, such as \"alfa.it\"", is_domain_name); }

Kind<sip::Ipv4> ipv4_address() {
  return convert<sip::Ipv4>(
      text("an IPv4 address, such as \"192.0.2.1\"", [](auto value) { return sip::parse_ipv4(value).has_value(); }),
      [](const std::string& value) { return *sip::parse_ipv4(value); },
      [](sip::Ipv4 address) { return address.bits == 0 ? std::string{} : sip::to_string(address); });
}

Kind<sip::Endpoint> ipv4_endpoint() {
  return convert<sip::Endpoint>(
      text("an IPv4 address and port, such as \"192.0.2.2:5060\"",
           [](auto value) { return sip::parse_endpoint(value).has_value(); }),
      [](const std::string& value) { return *sip::parse_endpoint(value); },
      [](const sip::Endpoint& endpoint) { return endpoint.port == 0 ? std::string{} : sip::to_string(endpoint); });
}

Kind<std::filesystem::path> file_path() {
  auto name = text("a path");
  return {name.shape,
          [read = name.read](const Place& place, std::filesystem::path& target) {
            std::string value;
            if (!read(place, value)) return false;
            target = (place.pass.folder / value).lexically_normal();
            return true;
          },
          [show = name.show](const std::filesystem::path& value) { return show(value.string()); }};
}

Kind<std::size_t> name_in(std::string table) {
  const Shape shape{.type = Shape::Type::string, .words = "a name from `" + table + '`'};
  return {shape,
          [shape, table = std::move(table)](const Place& place, std::size_t& target) {
            if (place.node.type != Node::Type::string) return place.mismatch(shape);
            const Node* entries = place.pass.root.find(table);
            // A missing table is reported once, in its own place.
            if (entries == nullptr || entries->type != Node::Type::object) return false;
            if (const Node* entry = entries->find(place.node.text)) {
              target = static_cast<std::size_t>(entry - entries->children.data());
              return true;
            }
            const auto names = entries->keys();
            const auto meant = closest(place.node.text, names);
            std::string fix = names.empty() ? "add it there" : "add it there, or write " + alternatives(names);
            if (!meant.empty()) fix = fmt::format("did you mean {}?", json_string(meant));
            return place.error(fmt::format("{} is not in `{}`", excerpt(place.node), table), std::move(fix));
          },
          [](std::size_t) { return std::string{}; }};
}

Kind<std::size_t> one_of(std::vector<std::string> names) {
  const Shape shape{.type = Shape::Type::string, .words = alternatives(names), .choices = names};
  return {shape,
          [shape](const Place& place, std::size_t& target) {
            const auto found = std::ranges::find(shape.choices, place.node.text);
            if (place.node.type != Node::Type::string || found == shape.choices.end()) return place.mismatch(shape);
            target = static_cast<std::size_t>(found - shape.choices.begin());
            return true;
          },
          [names = std::move(names)](std::size_t index) {
            return index < names.size() ? json_string(names[index]) : std::string{};
          }};
}

Shape list_shape(Shape entry, std::size_t min, std::size_t max) {
  std::string words = "a list";
  if (min == max) {
    words += fmt::format(" of {}", min);
  } else if (max < max_children) {
    words += min > 0 ? fmt::format(" of {} to {}", min, max) : fmt::format(" of up to {}", max);
  } else if (min > 0) {
    words += fmt::format(" of {} or more", min);
  }
  words += ", each " + entry.words;
  return {.type = Shape::Type::list, .words = std::move(words), .min = min, .max = max, .children = {std::move(entry)}};
}

bool is_list(const Place& place, const Shape& shape) {
  if (place.node.type != Node::Type::list) return place.mismatch(shape);
  const auto size = static_cast<std::int64_t>(place.node.children.size());
  if (size >= shape.min && size <= shape.max) return true;
  return place.error(fmt::format("has {} {}", size, size == 1 ? "entry" : "entries"), "write " + shape.words);
}

Shape map_shape(const Shape& key, Shape value) {
  std::string words = fmt::format("an object: each key {}, each value {}", key.words, value.words);
  return {.type = Shape::Type::map, .words = std::move(words), .children = {std::move(value)}};
}

Node key_as_value(const Node& member, const Shape& shape) {
  Node value{.type = Node::Type::string, .line = member.line, .key = member.key, .text = member.key};
  if (const auto number = sip::parse_number(member.key); number && shape.type == Shape::Type::integer) {
    value.type = Node::Type::number;
    value.number = *number;
  }
  return value;
}

}  // namespace varco::sbc::config
