#include "sbc/config/keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sbc/config/reference.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sbc::config {
namespace {

constexpr std::size_t max_name_length = 48;
constexpr std::size_t max_table_entries = 1'000;

// Names go into SIP URIs, metric labels, file names and API paths.
bool is_entry_name(std::string_view name) {
  const auto alphanumeric = [](char c) {
    return (c >= '0' && c <= '9') || (sip::to_lower(c) >= 'a' && sip::to_lower(c) <= 'z');
  };
  return !name.empty() && name.size() <= max_name_length && alphanumeric(name.front()) &&
         std::ranges::all_of(name, [&](char c) { return alphanumeric(c) || c == '-' || c == '_' || c == '.'; });
}

// The line of the deepest value on `path` that the document has.
int line_of(const Node& node, std::string_view path) {
  if (path.starts_with('.')) path.remove_prefix(1);
  for (std::size_t i = 0; i < node.children.size() && !path.empty(); ++i) {
    const std::string step = node.type == Node::Type::list ? fmt::format("[{}]", i) : node.children[i].key;
    if (!path.starts_with(step)) continue;
    const auto rest = path.substr(step.size());
    if (rest.empty() || rest.front() == '.' || rest.front() == '[') return line_of(node.children[i], rest);
  }
  return node.line;
}

const Shape& any_object() {
  static const Shape shape{.words = "an object, in { }"};
  return shape;
}

std::string fix_for_unknown(const std::string& key, const std::string& meant) {
  const auto homes = homes_of_key(key);
  if (!meant.empty()) return fmt::format("did you mean {}?", json_string(meant));
  if (!homes.empty()) return fmt::format("move it to {}", fmt::join(homes, " or "));
  return "remove it, or make it a // comment; docs/configuration-keys.md lists the keys";
}

}  // namespace

Shape Keys::describe(const Body& body) {
  Shape shape = any_object();
  Keys keys{nullptr, &shape};
  body(keys);
  return shape;
}

bool Keys::read(const Place& place, const Body& body) {
  if (place.node.type != Node::Type::object) {
    // The body still runs, so that tables stay in step with their names.
    describe(body);
    return place.mismatch(any_object());
  }
  const auto& problems = place.pass.problems;
  const auto earlier = static_cast<std::ptrdiff_t>(problems.size());
  Keys keys{&place, nullptr};
  body(keys);
  keys.report_unknown_and_missing();
  return std::none_of(problems.begin() + earlier, problems.end(),
                      [](const Problem& problem) { return problem.severity == Problem::Severity::error; });
}

bool Keys::add_key(const Key& key) {
  if (place_ == nullptr) {
    describe_key(key);
    return false;
  }
  known_.emplace_back(key.name);
  const bool fixed = place_->restart || key.options.restart;
  bool valid = false;
  if (const Node* node = place_->node.find(key.name)) {
    Place place = place_->member(*node);
    place.restart = fixed;
    valid = key.read(place);
  } else if (key.options.required) {
    missing_.emplace_back(key.name, key.shape.words);
  }
  if (fixed) place_->pass.fixed_values[path_of(key.name)] = key.show();
  return valid;
}

void Keys::describe_key(const Key& key) {
  Shape& shape = shape_->children.emplace_back(key.shape);
  shape.name = key.name;
  shape.meaning = key.meaning;
  shape.required = key.options.required;
  shape.restart = key.options.restart;
  shape.default_words = key.options.default_words;
  if (!shape.required && shape.default_words.empty()) shape.default_json = key.show();
}

void Keys::group(std::string_view name, std::string_view meaning, const Body& body, KeyOptions options) {
  const Shape shape = place_ == nullptr ? describe(body) : any_object();
  add_key({name, meaning, options, shape, [&](const Place& place) { return read(place, body); },
           [] { return std::string{}; }});
  if (place_ == nullptr || given(name) || options.required) return;
  const Node empty{.line = place_->node.line};
  read({place_->pass, empty, path_of(name), place_->restart || options.restart}, body);
}

void Keys::table(std::string_view name, std::string_view meaning,
                 const std::function<void(Keys&, const std::string&)>& body, KeyOptions options) {
  Shape shape{.type = Shape::Type::map,
              .words = "an object of named entries",
              .min = 1,
              .max = max_table_entries,
              .pattern = fmt::format("^[A-Za-z0-9][A-Za-z0-9._-]{{0,{}}}$", max_name_length - 1)};
  if (place_ == nullptr) shape.children.push_back(describe([&](Keys& keys) { body(keys, "NAME"); }));
  const auto read_entries = [&](const Place& place) {
    if (place.node.type != Node::Type::object) return place.mismatch(shape);
    if (place.node.children.empty()) return place.error("is empty", "add an entry, as in examples/minimal.json");
    if (place.node.children.size() > max_table_entries) {
      return place.error(fmt::format("has more than {} entries", max_table_entries), "use fewer");
    }
    for (const Node& entry : place.node.children) {
      if (!is_entry_name(entry.key)) {
        place.member(entry).error("is no valid name",
                                  fmt::format("use up to {} letters, digits, '-', '_' and '.'", max_name_length));
      }
      read(place.member(entry), [&](Keys& keys) { body(keys, entry.key); });
    }
    return true;
  };
  add_key({name, meaning, options, shape, read_entries, [] { return std::string{}; }});
}

bool Keys::given(std::string_view name) const { return place_ != nullptr && place_->node.find(name) != nullptr; }

bool Keys::sound() const { return place_ != nullptr && missing_.empty() && !has_errors(place_->pass.problems); }

void Keys::error(std::string_view key, std::string what, std::string fix) {
  report(Problem::Severity::error, key, std::move(what), std::move(fix));
}

void Keys::warn(std::string_view key, std::string what, std::string fix) {
  report(Problem::Severity::warning, key, std::move(what), std::move(fix));
}

void Keys::report(Problem::Severity severity, std::string_view key, std::string what, std::string fix) {
  if (place_ == nullptr) return;
  auto& problems = place_->pass.problems;
  std::string path = path_of(key);
  const auto is_error_here = [&](const Problem& problem) {
    return problem.severity == Problem::Severity::error && problem.key == path;
  };
  if (problems.size() >= max_children || std::ranges::any_of(problems, is_error_here)) return;
  problems.push_back({severity, line_of(place_->node, key), std::move(path), std::move(what), std::move(fix)});
}

void Keys::report_unknown_and_missing() {
  std::vector<std::string> unused = known_;
  std::erase_if(unused, [&](const std::string& name) { return given(name); });
  for (const Node& member : place_->node.children) {
    if (place_->pass.problems.size() >= max_children) break;
    if (std::ranges::find(known_, member.key) != known_.end()) continue;
    const std::string meant = closest(member.key, unused);
    std::erase_if(missing_, [&](const auto& entry) { return entry.first == meant; });
    place_->member(member).error("unknown key", fix_for_unknown(member.key, meant));
  }
  for (const auto& [name, words] : missing_) error(name, "is missing", "add it: " + words);
}

std::string Keys::path_of(std::string_view key) const {
  return fmt::format("{}{}{}", place_->path, place_->path.empty() || key.empty() ? "" : ".", key);
}

}  // namespace varco::sbc::config
