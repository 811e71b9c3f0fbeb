#include "sbc/conformance/ledger_file.hpp"

#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>

namespace varco::sbc {
namespace {

using nlohmann::json;

constexpr int ledger_version = 1;

std::int64_t to_millis(WallTime time) {
  return std::chrono::floor<std::chrono::milliseconds>(time.time_since_epoch()).count();
}

WallTime from_millis(const json& millis) {
  const auto count = std::clamp<std::int64_t>(millis.get<std::int64_t>(), 0, to_millis(WallTime::max()));
  return WallTime(std::chrono::milliseconds(count));
}

json stored(const Breach& breach) {
  const BreachExample& example = breach.example;
  return {{"refused", breach.refused},      {"tolerated", breach.tolerated},   {"first", to_millis(breach.first)},
          {"last", to_millis(breach.last)}, {"time", to_millis(example.time)}, {"detail", example.detail},
          {"call_id", example.sip_call_id}, {"calling", example.calling},      {"called", example.called},
          {"status", example.status},       {"cause", example.cause}};
}

Breach restored(const json& entry) {
  return {entry.at("refused"),
          entry.at("tolerated"),
          from_millis(entry.at("first")),
          from_millis(entry.at("last")),
          {from_millis(entry.at("time")), entry.at("detail"), entry.at("call_id"), entry.at("calling"),
           entry.at("called"), entry.at("status"), entry.at("cause")}};
}

}  // namespace

tl::expected<Ledger, std::string> read_ledger(const std::filesystem::path& file) {
  Ledger ledger;
  std::ifstream in(file);
  if (!in) return ledger;
  try {
    const json document = json::parse(in);
    if (document.at("version") != ledger_version) {
      return tl::unexpected(fmt::format("its version is not {}", ledger_version));
    }
    for (const auto& [peer, account] : document.at("peers").items()) {
      ledger[peer].since = from_millis(account.at("since"));
      for (const auto& [rule, entry] : account.at("rules").items()) ledger[peer].by_rule[rule] = restored(entry);
    }
  } catch (const std::exception& error) {
    return tl::unexpected<std::string>(error.what());
  }
  return ledger;
}

tl::expected<void, std::string> write_ledger(const std::filesystem::path& file, const Ledger& ledger) {
  json peers = json::object();
  for (const auto& [peer, account] : ledger) {
    json rules = json::object();
    for (const auto& [rule, breach] : account.by_rule) rules[rule] = stored(breach);
    peers[peer] = {{"since", to_millis(account.since)}, {"rules", std::move(rules)}};
  }
  const json document{{"version", ledger_version}, {"peers", std::move(peers)}};

  const std::string draft = file.string() + ".new";
  std::ofstream out(draft);
  std::error_code error;
  std::filesystem::permissions(draft, std::filesystem::perms::others_all, std::filesystem::perm_options::remove, error);
  out << document.dump(-1, ' ', false, json::error_handler_t::replace) << '\n';
  out.close();
  error.assign(errno, std::generic_category());
  if (out) std::filesystem::rename(draft, file, error);
  if (!out || error) return tl::unexpected(fmt::format("{}: {}", draft, error.message()));
  return {};
}

}  // namespace varco::sbc
