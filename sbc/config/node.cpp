#include "sbc/config/node.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <nlohmann/json.hpp>

#include "sbc/config/encoding.hpp"

namespace varco::sbc::config {
namespace {

using Json = nlohmann::json;

// How far the parser has read, which its events do not say.
struct Cursor {
  std::string_view text;
  std::size_t offset = 0;
  int line = 1;
  int token_line = 1;  // of the last character that was not white space

  void advance() {
    const char c = text[offset++];
    if (c == '\n' || (c == '\r' && !text.substr(offset).starts_with('\n'))) {
      ++line;
    } else if (c != ' ' && c != '\t' && c != '\r') {
      token_line = line;
    }
  }
};

struct CursorIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = char;

  Cursor* cursor = nullptr;  // null at the end

  bool at_end() const { return cursor == nullptr || cursor->offset == cursor->text.size(); }
  char operator*() const { return cursor->text[cursor->offset]; }
  CursorIterator& operator++() {
    cursor->advance();
    return *this;
  }
  bool operator==(const CursorIterator& other) const { return at_end() == other.at_end(); }
};

struct SyntaxAdvice {
  std::string what;
  std::string fix;
};

// `rest` starts at the character that the parser stopped at.
SyntaxAdvice advise_on_syntax(std::string_view message, std::string_view rest) {
  const auto says = [&](std::string_view words) { return message.find(words) != std::string_view::npos; };
  const std::string save_as_utf8 = "save the file as UTF-8";
  if (says("number overflow")) return {"a number is too large", "write a smaller one"};
  if (says("missing closing '*/'")) return {"a comment is not closed", "end it with */"};
  if (says("ill-formed UTF-8")) return {"a string is not UTF-8", save_as_utf8};
  if (says("control character") || says("missing closing quote")) {
    return {"a string is not closed on its line, or holds a tab", "end it with \""};
  }
  if (says("invalid string")) return {"a string holds a wrong escape", R"(write a backslash as \\)"};
  if (says("unexpected end of input")) return {"the file ends too early", "close each { with } and each [ with ]"};
  if (says("expected end of input")) return {"text follows the closing }", "remove it, or an earlier } too many"};
  if (says("unexpected '}'; expected string literal") || says("unexpected ']'; expected '['")) {
    return {"a comma stands before a closing bracket", "remove the comma"};
  }
  if (rest.starts_with("\xc2\xa0")) return {"a no-break space stands between values", "replace it with a plain space"};
  if (rest.starts_with("\xe2\x80") || rest.starts_with('\'')) {
    return {"a quote or a space is not JSON's", "use straight double quotes (\") and plain spaces"};
  }
  if (rest.starts_with('#') || says("invalid comment")) return {"this is no comment", "start a comment with //"};
  if (says("expected ':'")) return {"a key has no colon after it", "write \"key\": value"};
  if (says("unexpected number literal")) {
    return {"a number has a leading 0, or no comma before it", "put digits such as \"02\" in quotes, or add the comma"};
  }
  if (says("invalid literal") || says("invalid number")) {
    return {"this is no JSON value", "put keys and text in double quotes, and write true and false in lower case"};
  }
  if (says("expected '}'") || says("expected ']'")) {
    return {"a comma or a closing bracket is missing", "add it here or at the end of the line before"};
  }
  return {"a value or a key is missing", "write \"key\": value, with one comma between entries"};
}

class TreeBuilder final : public nlohmann::json_sax<Json> {
 public:
  TreeBuilder(const Cursor& cursor, Problems& problems) : cursor_{cursor}, problems_{problems} {}

  Node take_root() { return std::move(root_); }

  bool null() override { return add(start(Node::Type::null, "null")); }
  bool boolean(bool value) override { return add(start(Node::Type::boolean, value ? "true" : "false")); }
  bool number_integer(number_integer_t value) override {
    return number_float(static_cast<double>(value), std::to_string(value));
  }
  bool number_unsigned(number_unsigned_t value) override {
    return number_float(static_cast<double>(value), std::to_string(value));
  }
  bool number_float(number_float_t value, const string_t& text) override {
    Node node = start(Node::Type::number, text);
    node.number = value;
    return add(std::move(node));
  }
  bool string(string_t& value) override { return fits(value) && add(start(Node::Type::string, std::move(value))); }
  bool binary(binary_t&) override { return false; }
  bool start_object(std::size_t) override { return open(Node::Type::object); }
  bool start_array(std::size_t) override { return open(Node::Type::list); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(string_t& name) override {
    if (!fits(name)) return false;
    key_ = std::move(name);
    key_line_ = cursor_.token_line;
    return true;
  }
  bool parse_error(std::size_t, const std::string&, const Json::exception& error) override {
    auto advice = advise_on_syntax(error.what(), cursor_.text.substr(std::max<std::size_t>(cursor_.offset, 1) - 1));
    return fail(std::move(advice.what), std::move(advice.fix));
  }

 private:
  struct Open {
    Node node;
    std::map<std::string, int> key_lines;
  };

  bool in_object() const { return !open_.empty() && open_.back().node.type == Node::Type::object; }

  Node start(Node::Type type, std::string text = {}) {
    if (in_object()) return {.type = type, .line = key_line_, .key = std::move(key_), .text = std::move(text)};
    return {.type = type, .line = cursor_.token_line, .text = std::move(text)};
  }

  bool open(Node::Type type) {
    if (open_.size() == max_depth) {
      return fail(fmt::format("brackets are nested more than {} deep", max_depth), "close the brackets above");
    }
    open_.push_back({start(type), {}});
    return true;
  }

  bool close() {
    Node node = std::move(open_.back().node);
    open_.pop_back();
    return add(std::move(node));
  }

  bool add(Node node) {
    if (open_.empty()) {
      root_ = std::move(node);
      return true;
    }
    auto& parent = open_.back();
    if (parent.node.children.size() == max_children) {
      return fail(fmt::format("has more than {} entries", max_children), "use fewer");
    }
    if (in_object()) {
      if (const auto [first, added] = parent.key_lines.emplace(node.key, node.line); !added) {
        const std::string parent_path = path();
        problems_.push_back({Problem::Severity::error, node.line,
                             parent_path.empty() ? node.key : parent_path + '.' + node.key,
                             fmt::format("is given twice, first on line {}", first->second), "remove or rename one"});
        return ++repeats_ < max_children;
      }
    }
    parent.node.children.push_back(std::move(node));
    return true;
  }

  bool fits(const std::string& text) {
    if (text.find('\0') != std::string::npos) return fail("a string holds \\u0000", "remove it");
    return text.size() <= max_text_bytes ||
           fail(fmt::format("a string is longer than {} bytes", max_text_bytes), "shorten it");
  }

  // Of the innermost object or list that is open.
  std::string path() const {
    std::string text;
    for (std::size_t i = 1; i < open_.size(); ++i) {
      const Node& parent = open_[i - 1].node;
      if (parent.type == Node::Type::list) {
        text += fmt::format("[{}]", parent.children.size());
      } else {
        text += (text.empty() ? "" : ".") + open_[i].node.key.substr(0, 64);
      }
    }
    return text;
  }

  bool fail(std::string what, std::string fix) {
    problems_.push_back({Problem::Severity::error, cursor_.token_line, path(), std::move(what), std::move(fix)});
    return false;
  }

  const Cursor& cursor_;
  Problems& problems_;
  std::vector<Open> open_;
  std::string key_;
  int key_line_ = 0;
  std::size_t repeats_ = 0;
  Node root_;
};

}  // namespace

const Node* Node::find(std::string_view name) const {
  if (type != Type::object) return nullptr;
  const auto found = std::ranges::find(children, name, &Node::key);
  return found == children.end() ? nullptr : &*found;
}

std::vector<std::string> Node::keys() const {
  std::vector<std::string> names;
  if (type == Type::object) std::ranges::transform(children, std::back_inserter(names), &Node::key);
  return names;
}

std::optional<Node> parse_document(std::string_view bytes, Problems& problems) {
  const auto fail = [&](std::string what, std::string fix) {
    problems.push_back({.what = std::move(what), .fix = std::move(fix)});
    return std::nullopt;
  };
  if (bytes.size() > max_file_bytes) {
    return fail(fmt::format("the file is larger than {} MiB", max_file_bytes >> 20),
                "check that it is the configuration; number lists go in with `varco numbers import`");
  }
  const auto text = json_as_utf8(bytes);
  if (!text) return fail("the file starts as " + text.error() + " but does not go on so", "save it as UTF-8");
  // The parser would take a zero byte for the end of the file.
  if (text->find('\0') != std::string::npos) return fail("the file holds zero bytes", "save it as plain UTF-8 text");
  if (text->find_first_not_of(" \t\r\n") == std::string::npos) {
    return fail("the file is empty", "start from examples/minimal.json");
  }
  Cursor cursor{*text};
  TreeBuilder builder{cursor, problems};
  constexpr bool strict = true;
  constexpr bool ignore_comments = true;
  if (!Json::sax_parse(CursorIterator{&cursor}, CursorIterator{}, &builder, Json::input_format_t::json, strict,
                       ignore_comments)) {
    return std::nullopt;
  }
  return builder.take_root();
}

std::string json_string(std::string_view text) {
  return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string excerpt(const Node& node) {
  if (node.type == Node::Type::list) return "a list";
  if (node.type == Node::Type::object) return "an object";
  constexpr std::size_t longest = 60;
  const std::string text = node.text.size() > longest ? node.text.substr(0, longest) + "..." : node.text;
  return node.type == Node::Type::string ? json_string(text) : text;
}

}  // namespace varco::sbc::config
