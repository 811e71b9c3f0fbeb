#include "policies/identity/history.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "policies/numbering/global_form.hpp"
#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"

namespace varco::policies {
namespace {

constexpr std::size_t max_index_bytes = 64;
constexpr std::array diversion_causes{302, 404, 408, 480, 486, 487, 503};
constexpr std::array<std::pair<std::string_view, int>, 5> diversion_reasons{
    {{"unconditional", 302}, {"user-busy", 486}, {"no-answer", 408}, {"deflection", 480}, {"unavailable", 503}}};

// Levels of one or two digits, joined by dots.
bool is_index(std::string_view text) {
  if (text.empty() || text.size() > max_index_bytes || text.ends_with('.')) return false;
  while (!text.empty()) {
    const std::string_view level = text.substr(0, text.find('.'));
    if (level.size() > 2 || !all_digits(level)) return false;
    text.remove_prefix(std::min(level.size() + 1, text.size()));
  }
  return true;
}

int status_in(std::optional<std::string_view> text) {
  const auto status = sip::parse_number(text.value_or("")).value_or(0);
  return status >= 300 && status < 700 ? static_cast<int>(status) : 0;
}

std::string number_in(const sip::Uri& uri) { return global_form(uri.text).value_or(GlobalNumber{}).text; }

bool hides_history(std::string_view privacy) {
  std::string values(privacy);
  std::ranges::transform(values, values.begin(), sip::to_lower);
  return values.find("history") != std::string::npos || values.find("header") != std::string::npos;
}

HistoryEntry read_entry(const sip::NameAddr& address) {
  HistoryEntry entry;
  entry.number = number_in(address.uri);
  if (const auto index = sip::parameter(address.parameters, "index"); index && is_index(*index)) entry.index = *index;
  for (const std::string_view name : {"mp", "rc", "np"}) {
    const auto parent = sip::parameter(address.parameters, name);
    if (parent && is_index(*parent)) entry.relation = std::string(name) + '=' + std::string(*parent);
  }
  entry.cause = status_in(sip::parameter(address.uri.parameters, "cause"));
  entry.restricted = hides_history(sip::uri_header(address.uri, "Privacy").value_or(""));
  const std::string reason = sip::unescape(sip::uri_header(address.uri, "Reason").value_or(""));
  if (sip::starts_with_ignoring_case(reason, "SIP")) entry.failure = status_in(sip::parameter(reason, "cause"));
  return entry;
}

template <typename T>
void append_within_limit(std::vector<T>& list, T item, std::size_t limit) {
  if (list.size() == limit) list.erase(list.begin() + 1);
  list.push_back(std::move(item));
}

Diversion read_diversion(const sip::NameAddr& address) {
  Diversion diversion;
  diversion.number = number_in(address.uri);
  const std::string reason = sip::unquote(sip::parameter(address.parameters, "reason").value_or(""));
  for (const auto& [name, cause] : diversion_reasons) {
    if (sip::equals_ignoring_case(reason, name)) diversion.cause = cause;
  }
  const std::string privacy = sip::unquote(sip::parameter(address.parameters, "privacy").value_or("off"));
  diversion.restricted = !sip::equals_ignoring_case(privacy, "off");
  return diversion;
}

// Why the call went to entry `i`, or 0 if that was no diversion. RFC 4244 told it by the failure of the entry before.
int diversion_cause(const History& history, std::size_t i) {
  const auto diverts = [](int cause) { return std::ranges::count(diversion_causes, cause) != 0; };
  if (diverts(history[i].cause)) return history[i].cause;
  if (i == 0 || history[i].number.empty() || history[i].number == history[i - 1].number) return 0;
  return diverts(history[i - 1].failure) ? history[i - 1].failure : 0;
}

const HistoryEntry* diverting_entry(const History& history, std::size_t i) {
  if (history[i].relation.starts_with("mp=")) {
    const auto found = std::ranges::find(history, history[i].relation.substr(3), &HistoryEntry::index);
    if (found != history.end()) return &*found;
  }
  return i == 0 ? nullptr : &history[i - 1];
}

std::string entry_value(const HistoryEntry& entry, std::string_view domain, bool trusted) {
  std::string value = "<";
  if (entry.restricted && !trusted) {
    value += "sip:anonymous@anonymous.invalid";
  } else {
    value += entry.number.empty() ? "sip:unknown@unknown.invalid" : phone_uri(entry.number, domain);
  }
  if (entry.cause != 0) value += ";cause=" + std::to_string(entry.cause);
  const bool marked = entry.restricted && trusted;
  if (marked) value += "?Privacy=history";
  if (entry.failure != 0) value += (marked ? "&" : "?") + ("Reason=SIP%3Bcause%3D" + std::to_string(entry.failure));
  value += ">;index=" + entry.index;
  if (!entry.relation.empty()) value += ';' + entry.relation;
  return value;
}

}  // namespace

History read_history(const sip::Message& message) {
  History history;
  const auto values = message.values("History-Info");
  if (values.empty()) return history;
  const bool all_restricted = std::ranges::any_of(message.values("Privacy"), hides_history);
  for (const std::string_view value : values) {
    const auto address = sip::parse_name_addr(value);
    if (!address) continue;
    HistoryEntry entry = read_entry(*address);
    entry.restricted |= all_restricted;
    append_within_limit(history, std::move(entry), max_history_entries);
  }
  for (std::size_t i = 0; i < history.size(); ++i) {
    if (history[i].index.empty()) history[i].index = i == 0 ? "1" : history[i - 1].index + ".1";
  }
  return history;
}

std::vector<Diversion> read_diversions(const sip::Message& message) {
  constexpr std::size_t limit = max_history_entries - 1;
  std::vector<Diversion> diversions;
  const auto values = message.values("Diversion");
  for (auto value = values.rbegin(); value != values.rend(); ++value) {
    const auto address = sip::parse_name_addr(*value);
    if (!address) continue;
    // A counter above 1 stands for earlier diversions whose numbers were lost.
    const auto counter = sip::parse_number(sip::parameter(address->parameters, "counter").value_or("1")).value_or(1);
    for (std::size_t i = 1; i < std::min<std::size_t>(counter, limit); ++i) append_within_limit(diversions, {}, limit);
    append_within_limit(diversions, read_diversion(*address), limit);
  }
  return diversions;
}

std::vector<Diversion> diversions_in(const History& history) {
  std::vector<Diversion> diversions;
  for (std::size_t i = 0; i < history.size(); ++i) {
    const int cause = diversion_cause(history, i);
    if (cause == 0) continue;
    const HistoryEntry* by = diverting_entry(history, i);
    diversions.push_back(by != nullptr ? Diversion{by->number, cause, by->restricted} : Diversion{"", cause, false});
  }
  return diversions;
}

const HistoryEntry* diverted_to(const History& history) {
  for (std::size_t i = history.size(); i-- > 0;) {
    if (diversion_cause(history, i) != 0) return &history[i];
  }
  return nullptr;
}

History history_of(std::span<const Diversion> diversions, std::string_view target) {
  if (diversions.empty()) return {};
  History history{{.index = "1"}};
  for (const Diversion& diversion : diversions) {
    history.back().number = diversion.number;
    history.back().restricted = diversion.restricted;
    const std::string parent = history.back().index;
    history.push_back({.index = parent + ".1", .relation = "mp=" + parent, .cause = diversion.cause});
  }
  history.back().number = target;
  return history;
}

std::optional<sip::Header> history_header(const History& history, std::string_view domain, bool trusted) {
  if (history.empty()) return std::nullopt;
  sip::Header header{"History-Info", ""};
  for (const HistoryEntry& entry : history) {
    if (!header.value.empty()) header.value += ", ";
    header.value += entry_value(entry, domain, trusted);
  }
  return header;
}

}  // namespace varco::policies
