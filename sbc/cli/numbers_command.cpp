#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <deque>
#include <fstream>
#include <iostream>
#include <set>

#include "policies/numbering/routing_number.hpp"
#include "sbc/cli/commands.hpp"
#include "sbc/cli/number_commands.hpp"
#include "sbc/config/config.hpp"
#include "sbc/numbers/cells.hpp"
#include "sbc/numbers/csv.hpp"
#include "sbc/numbers/number_database.hpp"
#include "sbc/numbers/store.hpp"
#include "sbc/numbers/transfer.hpp"

namespace varco::sbc::cli {
namespace {

namespace fs = std::filesystem;

int numbers_failed(std::string_view why) {
  fmt::print(stderr, "varco: {}\n", why);
  return exit_failed;
}

const std::string& file_of(const ListFiles& lists, NumberList list) { return lists.at(static_cast<std::size_t>(list)); }

bool names_a_list(const ListFiles& lists) {
  if (!std::ranges::all_of(lists, &std::string::empty)) return true;
  numbers_failed("name at least one of --blocks, --ported and --subscribers");
  return false;
}

const policies::Operator* find_operator(const Config& config, policies::OpId id) {
  const auto& operators = config.routing.operators;
  const auto found = std::ranges::find(operators, std::optional(id), &policies::Operator::op_id);
  return found == operators.end() ? nullptr : &*found;
}

ListContent read_list_file(NumberList list, const std::string& path, bool changes) {
  const auto progress = [&](std::uint64_t lines) { fmt::print(stderr, "{}: {} lines read\n", path, lines); };
  if (path == "-") return read_list(list, std::cin, changes, progress);
  std::ifstream in(path, std::ios::binary);
  if (in) return read_list(list, in, changes, progress);
  return {.list = list,
          .problems = {{0, fmt::format("it cannot be opened: {}", std::strerror(errno))}},
          .problem_count = 1};
}

void print_list_problems(const std::string& path, const ListContent& content) {
  for (const auto& [line, what] : content.problems) {
    fmt::print(stderr, "{}: {}{}\n", path, line == 0 ? "" : fmt::format("line {}: ", line), what);
  }
  if (const auto more = content.problem_count - content.problems.size(); more > 0) {
    fmt::print(stderr, "{}: and {} more bad rows\n", path, more);
  }
}

void print_list_warnings(const std::string& path, const ListContent& content, const Config& config) {
  for (const std::string& column : content.ignored_columns)
    fmt::print(stderr, "{}: warning: column {} is ignored\n", path, column);
  if (content.may_lack_zeros) {
    fmt::print(stderr,
               "{}: warning: no number starts with 0, and all but the mobile ones would be valid with it; format the "
               "column as text and export it again, or write +39 before the number of a service\n",
               path);
  }
  std::array<bool, 1024> seen{};
  std::set<std::string> strangers;
  for (const NumberRow& row : content.rows) {
    const auto id = op_id_in(row.value);
    if (id && !std::exchange(seen.at(id->value), true) && find_operator(config, *id) == nullptr) {
      strangers.insert(std::to_string(id->value));
    }
    if (content.list != NumberList::subscribers) continue;
    const policies::RoutingNumber carrier{.form = policies::Form::c10,
                                          .code = as_subscriber(row.value).preselected_carrier};
    if (!carrier.code.empty() && policies::code_owner(carrier, config.routing.operators) == nullptr)
      strangers.insert(carrier.code);
  }
  if (strangers.empty()) return;
  fmt::print(stderr, "{}: warning: not in `operators`, so their calls take default_route: {}\n", path,
             fmt::join(strangers, ", "));
}

void print_outcome(const ListOutcome& outcome) {
  const std::string_view name = name_of(outcome.list);
  if (outcome.changes) {
    fmt::print("{}: {} added, {} changed, {} removed, {} already so; {} rows now\n", name, outcome.added,
               outcome.altered, outcome.removed, outcome.already_so, outcome.after);
    return;
  }
  fmt::print("{}: {} rows, in place of {}\n", name, outcome.after, outcome.before);
  if (2 * outcome.after < outcome.before) {
    fmt::print(stderr, "warning: the {} list lost over half its rows; a file of changes needs --changes\n", name);
  }
}

// A regular file takes its name only when it is whole.
struct ExportFile {
  explicit ExportFile(const std::string& name)
      : path(name),
        draft(fs::is_regular_file(fs::symlink_status(name)) || !fs::exists(name) ? name + ".part" : name),
        out(draft, std::ios::binary) {}
  ExportFile(const ExportFile&) = delete;
  ExportFile& operator=(const ExportFile&) = delete;
  ~ExportFile() {
    std::error_code ignored;
    if (draft != path) fs::remove(draft, ignored);
  }

  std::string path;
  std::string draft;
  std::ofstream out;
};

void print_listing(const Config& config, const policies::NumberLookup& lists, const std::string& number) {
  const auto named = [&](std::optional<policies::OpId> id) -> std::string {
    if (!id) return "none";
    const policies::Operator* known = find_operator(config, *id);
    return known != nullptr ? fmt::format("{} ({})", id->value, known->name) : std::to_string(id->value);
  };
  const auto holder = lists.holder(number);
  const auto ported = lists.ported(number);
  const auto line = lists.subscriber(number).value_or(policies::SubscriberLine{});
  const auto print = [](std::string_view label, const std::string& value) { fmt::print("  {:<21}{}\n", label, value); };
  fmt::print("{}\n", number);
  print("served by:", named(ported ? ported->recipient : holder));
  print("block holder:", named(holder));
  if (ported) print("ported to:", named(ported->recipient));
  if (ported && !ported->routing_block.empty()) print("routing block:", ported->routing_block);
  if (!line.preselected_carrier.empty()) print("preselected carrier:", line.preselected_carrier);
  if (line.renter) print("line rented by:", named(line.renter));
}

}  // namespace

int import_numbers(const fs::path& file, const ListFiles& lists, ImportOptions options) {
  if (!names_a_list(lists)) return exit_usage;
  const auto config = load_or_report(file);
  if (!config) return exit_failed;
  std::vector<ListContent> contents;
  contents.reserve(number_lists.size());  // growing would copy the rows, since moving a deque may throw
  std::uint64_t problems = 0;
  for (const NumberList list : number_lists) {
    const std::string& path = file_of(lists, list);
    if (path.empty()) continue;
    ListContent& content = contents.emplace_back(read_list_file(list, path, options.changes));
    content.may_shrink = options.shrink;
    print_list_problems(path, content);
    print_list_warnings(path, content, *config);
    problems += content.problem_count;
  }
  if (problems > 0)
    return numbers_failed(fmt::format("nothing was imported: {} error{}", problems, problems == 1 ? "" : "s"));

  const auto outcomes = import_lists(
      config->state_dir, std::move(contents), [&](NumberList list, std::uint64_t done, std::uint64_t total) {
        fmt::print(stderr, "{}: {} of {} rows written\n", file_of(lists, list), done, total);
      });
  if (!outcomes) return numbers_failed(outcomes.error());
  std::ranges::for_each(*outcomes, print_outcome);
  return exit_ok;
}

int export_numbers(const fs::path& file, const ListFiles& lists) {
  if (!names_a_list(lists)) return exit_usage;
  const auto config = load_or_report(file);
  if (!config) return exit_failed;
  std::deque<ExportFile> files;
  std::vector<ListSink> sinks;
  for (const NumberList list : number_lists) {
    const std::string& path = file_of(lists, list);
    if (path.empty()) continue;
    if (path != "-" && std::ranges::count(lists, path) > 1)
      return numbers_failed(fmt::format("{} is named for two lists", path));
    sinks.push_back({list, path == "-" ? std::cout : files.emplace_back(path).out});
    if (!sinks.back().out) return numbers_failed(fmt::format("{} cannot be written: {}", path, std::strerror(errno)));
  }
  if (const auto exported = export_lists(config->state_dir, sinks); !exported) return numbers_failed(exported.error());
  if (!std::cout.flush()) return numbers_failed("standard output cannot be written");
  for (ExportFile& each : files) {
    each.out.close();
    if (!each.out) return numbers_failed(fmt::format("{} cannot be written: {}", each.path, std::strerror(errno)));
  }
  for (const ExportFile& each : files) fs::rename(each.draft, each.path);
  return exit_ok;
}

int look_up_numbers(const fs::path& file, const std::vector<std::string>& numbers) {
  const auto config = load_or_report(file);
  if (!config) return exit_failed;
  NumberDatabase database(config->state_dir);
  const auto counts = database.refresh();
  if (!counts) return numbers_failed(counts.error());
  if (counts->generation == 0) {
    return numbers_failed(fmt::format("no lists were imported into {}", number_folder(config->state_dir).string()));
  }
  int status = exit_ok;
  for (const std::string& given : numbers) {
    // A whole number, or else the prefix of a block.
    auto number = read_number_cell(NumberList::ported, given);
    if (auto prefix = read_number_cell(NumberList::blocks, given); prefix && !number) number = std::move(prefix);
    if (number) {
      print_listing(*config, database.snapshot(), *number);
    } else {
      status = numbers_failed(fmt::format("{} {}", quoted_cell(given), number.error()));
    }
  }
  const auto sound = database.refresh();  // a look-up may have met a damaged page
  return sound ? status : numbers_failed(sound.error());
}

}  // namespace varco::sbc::cli
