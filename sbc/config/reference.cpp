#include "sbc/config/reference.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sbc/config/config.hpp"
#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {
namespace {

// One key with its full path.
struct Row {
  std::string parent;  // "peers.NAME", "routes[]"; empty at the top
  const Shape* shape;
  bool restart;

  std::string path() const { return parent.empty() ? shape->name : parent + '.' + shape->name; }
};

void collect_rows(const Shape& shape, const std::string& path, bool fixed, std::vector<Row>& rows) {
  if (shape.type == Shape::Type::list) collect_rows(shape.children.front(), path + "[]", fixed, rows);
  if (shape.type == Shape::Type::map) collect_rows(shape.children.front(), path + ".NAME", fixed, rows);
  if (shape.type != Shape::Type::object) return;
  for (const Shape& key : shape.children) {
    const Row row{path, &key, fixed || key.restart};
    rows.push_back(row);
    collect_rows(key, row.path(), row.restart, rows);
  }
}

const std::vector<Row>& all_rows() {
  static const std::vector<Row> rows = [] {
    std::vector<Row> collected;
    collect_rows(document_shape(), "", false, collected);
    return collected;
  }();
  return rows;
}

using Members = std::vector<std::string>;

std::string braced(const Members& members, std::size_t depth) {
  const std::string indent(depth * 2, ' ');
  return fmt::format("{{\n{0}  {1}\n{0}}}", indent, fmt::join(members, ",\n  " + indent));
}

std::string string_list(std::vector<std::string> names) {
  for (auto& name : names) name = json_string(name);
  return fmt::format("[{}]", fmt::join(names, ", "));
}

std::string schema_of(const Shape& shape, std::size_t depth, Members members = {});

void add_properties(const Shape& shape, std::size_t depth, Members& members) {
  Members properties;
  std::vector<std::string> needed;
  for (const Shape& key : shape.children) {
    properties.push_back(json_string(key.name) + ": " + schema_of(key, depth + 2));
    if (key.required) needed.push_back(key.name);
  }
  members.emplace_back(R"("additionalProperties": false)");
  if (!needed.empty()) members.push_back(R"("required": )" + string_list(needed));
  members.push_back(R"("properties": )" + braced(properties, depth + 1));
}

std::string schema_of(const Shape& shape, std::size_t depth, Members members) {
  const auto add = [&](std::string_view name, const auto& value) {
    members.push_back(fmt::format("\"{}\": {}", name, value));
  };
  const auto add_range = [&](std::string_view min, std::string_view max) {
    if (shape.min) add(min, *shape.min);
    if (shape.max) add(max, *shape.max);
  };
  if (!shape.meaning.empty()) add("description", json_string(shape.meaning));
  if (!shape.default_json.empty()) add("default", shape.default_json);
  switch (shape.type) {
    case Shape::Type::boolean:
      add("type", R"("boolean")");
      break;
    case Shape::Type::integer:
      add("type", R"("integer")");
      add_range("minimum", "maximum");
      break;
    case Shape::Type::string:
      add("type", R"("string")");
      if (!shape.choices.empty()) add("enum", string_list(shape.choices));
      if (!shape.pattern.empty()) add("pattern", json_string(shape.pattern));
      break;
    case Shape::Type::list:
      add("type", R"("array")");
      add_range("minItems", "maxItems");
      add("items", schema_of(shape.children.front(), depth + 1));
      break;
    case Shape::Type::map:
      add("type", R"("object")");
      add_range("minProperties", "maxProperties");
      if (!shape.pattern.empty()) add("propertyNames", fmt::format(R"({{"pattern": {}}})", json_string(shape.pattern)));
      add("additionalProperties", schema_of(shape.children.front(), depth + 1));
      break;
    case Shape::Type::object:
      add("type", R"("object")");
      add_properties(shape, depth, members);
      break;
  }
  return braced(members, depth);
}

std::string table_row(const Row& row, std::string_view name) {
  const Shape& shape = *row.shape;
  std::string fallback = shape.required ? "required" : shape.default_words;
  if (!shape.default_json.empty()) fallback = '`' + shape.default_json + '`';
  const auto cell = [](const std::string& words) {
    std::string escaped;
    for (const char c : words) escaped += c == '|' ? std::string{"\\|"} : std::string{c};
    return escaped;
  };
  const std::string value = shape.type == Shape::Type::object ? "" : shape.words;
  return fmt::format("| `{}`{} | {} | {} | {} |\n", name, row.restart ? " ↻" : "", cell(shape.meaning), cell(value),
                     cell(fallback));
}

}  // namespace

const Shape& document_shape() {
  static const Shape shape = Keys::describe([](Keys& keys) {
    Config scratch;
    document_keys(keys, scratch);
  });
  return shape;
}

std::string json_schema() {
  return schema_of(document_shape(), 0,
                   {R"("$schema": "http://json-schema.org/draft-07/schema#")", R"("title": "Varco configuration")"}) +
         '\n';
}

std::string key_tables() {
  const std::string head = "| Key | Meaning | Value | Default |\n| --- | --- | --- | --- |\n";
  std::string top =
      "# Configuration keys\n\n"
      "[configuration.md](configuration.md) explains the file. A key marked ↻ changes only with a restart.\n"
      "`scripts/update-config-reference` writes this page from `sbc/config/keys`.\n\n## Top level\n\n" +
      head;
  std::string sections;
  std::string section;  // the path that the rows of the open table share
  for (const Row& row : all_rows()) {
    if (row.parent.empty()) {
      top += table_row(row, row.path());
      section.clear();
      continue;
    }
    if (section.empty()) {
      section = row.parent;
      sections += fmt::format("\n## `{}`\n\n{}", section, head);
    }
    sections += table_row(row, row.path().substr(section.size() + 1));
  }
  return top + sections;
}

std::vector<std::string> homes_of_key(std::string_view name) {
  std::vector<std::string> homes;
  for (const Row& row : all_rows()) {
    if (row.shape->name == name) homes.push_back(row.parent.empty() ? "the top level" : '`' + row.parent + '`');
  }
  return homes;
}

}  // namespace varco::sbc::config
