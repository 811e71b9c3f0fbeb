#include "sbc/config/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <set>
#include <system_error>
#include <tl/expected.hpp>

#include "sbc/config/keys/subjects.hpp"
#include "sbc/config/node.hpp"
#include "sbc/config/reference.hpp"

namespace varco::sbc {
namespace {

using config::Node;
using config::Problem;

constexpr std::size_t max_problems = 200;

void sort_and_trim(config::Problems& problems) {
  // After an error the values are incomplete, and a warning about them could mislead.
  if (has_errors(problems)) {
    std::erase_if(problems, [](const Problem& problem) { return problem.severity == Problem::Severity::warning; });
  }
  std::ranges::stable_sort(problems, {}, &Problem::line);
  if (problems.size() <= max_problems) return;
  problems.resize(max_problems);
  problems.push_back({problems.back().severity, 0, "", fmt::format("there are more than {} problems", max_problems),
                      "mend these to see the rest"});
}

LoadedConfig read_document(Node root, const std::filesystem::path& folder, config::Problems problems) {
  auto snapshot = std::make_shared<Config>();
  snapshot->document = std::make_shared<const Node>(std::move(root));
  config::Pass pass{*snapshot->document, folder, std::move(problems), {}};
  config::Keys::read({pass, pass.root, ""}, [&](config::Keys& keys) { config::document_keys(keys, *snapshot); });
  sort_and_trim(pass.problems);
  if (has_errors(pass.problems)) return {.problems = std::move(pass.problems)};

  snapshot->fixed_values = std::move(pass.fixed_values);
  for (const Peer& peer : snapshot->peers) {
    for (const auto& address : peer.addresses) snapshot->peer_addresses.emplace_back(address, peer.index);
  }
  std::ranges::sort(snapshot->peer_addresses);
  return {.config = std::move(snapshot), .problems = std::move(pass.problems)};
}

std::vector<std::string> changed_fixed_keys(const Config& running, const Config& next) {
  std::set<std::string> keys;
  const auto add_differences = [&](const auto& from, const auto& to) {
    for (const auto& [key, value] : from) {
      const auto other = to.find(key);
      if (other == to.end() ? !value.empty() : other->second != value) keys.insert(key);
    }
  };
  add_differences(running.fixed_values, next.fixed_values);
  add_differences(next.fixed_values, running.fixed_values);
  return {keys.begin(), keys.end()};
}

// Gives each key of `next` that needs a restart the value that it has in `running`.
void keep_fixed_keys(const config::Shape& shape, const Node* running, Node& next) {
  for (const config::Shape& key : shape.children) {
    const Node* old_value = running != nullptr ? running->find(key.name) : nullptr;
    auto value = std::ranges::find(next.children, key.name, &Node::key);
    if (key.restart) {
      if (value != next.children.end()) next.children.erase(value);
      if (old_value != nullptr) next.children.push_back(*old_value);
    } else if (key.type == config::Shape::Type::object) {
      if (value == next.children.end() && old_value == nullptr) continue;
      if (value == next.children.end()) value = next.children.insert(value, Node{.key = key.name});
      keep_fixed_keys(key, old_value, *value);
    }
  }
}

Problem unreadable(int error) {
  return {.what = "the file cannot be read: " + std::generic_category().message(error),
          .fix = error == EACCES ? "let this user read it" : "give --config the path of a file"};
}

// Reads past the limit, so that the parser can say that the file is too large.
tl::expected<std::string, Problem> read_file(const std::filesystem::path& path, bool regular_only) {
  if (std::error_code error; regular_only && std::filesystem::is_other(path, error)) {
    return tl::unexpected(Problem{.what = "only a regular file can be read again", .fix = "restart with one"});
  }
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file{std::fopen(path.c_str(), "rbe"), std::fclose};
  if (!file) return tl::unexpected(unreadable(errno));
  std::string bytes;
  std::array<char, 65'536> block{};
  while (bytes.size() <= config::max_file_bytes && std::feof(file.get()) == 0) {
    const std::size_t size = std::fread(block.data(), 1, block.size(), file.get());
    if (std::ferror(file.get()) != 0) return tl::unexpected(unreadable(errno));
    bytes.append(block.data(), size);
  }
  return bytes;
}

}  // namespace

std::string LoadedConfig::report(const std::string& file) const {
  std::string lines;
  for (const auto& problem : problems) lines += to_string(problem, file) + '\n';
  return lines;
}

LoadedConfig parse_config(std::string_view json, const std::filesystem::path& folder, const Config* running) {
  config::Problems problems;
  auto root = config::parse_document(json, problems);
  if (!root) return {.problems = std::move(problems)};
  LoadedConfig loaded = read_document(std::move(*root), folder, std::move(problems));
  if (running == nullptr || !loaded.config) return loaded;

  auto need_restart = changed_fixed_keys(*running, *loaded.config);
  if (need_restart.empty()) return loaded;
  Node merged = *loaded.config->document;
  keep_fixed_keys(config::document_shape(), running->document.get(), merged);
  loaded = read_document(std::move(merged), folder, {});
  for (auto& problem : loaded.problems) {
    if (problem.severity != Problem::Severity::error) continue;
    problem.fix = fmt::format("restart, since a reload does not change {}", fmt::join(need_restart, ", "));
  }
  loaded.need_restart = std::move(need_restart);
  return loaded;
}

LoadedConfig load_config(const std::filesystem::path& file, const Config* running) {
  const auto bytes = read_file(file, running != nullptr);
  if (!bytes) return {.problems = {bytes.error()}};
  std::error_code no_working_folder;
  return parse_config(*bytes, std::filesystem::absolute(file, no_working_folder).parent_path(), running);
}

}  // namespace varco::sbc
