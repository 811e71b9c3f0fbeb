#include "sip/dialog/session_timer.hpp"

#include <algorithm>
#include <string>

#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

using std::chrono::seconds;

constexpr seconds shortest_interval{90};  // RFC 4028 §4

seconds delta_seconds(const Message& message, std::string_view name) {
  const auto value = message.header(name);
  return seconds{value ? parse_number(trim(without_parameters(*value))).value_or(0) : 0};
}

bool names_refresher(const Message& message, std::string_view role) {
  const auto refresher = parameter(message.header("Session-Expires").value_or(""), "refresher");
  return refresher && equals_ignoring_case(*refresher, role);
}

bool supports_timer(const Message& request) {
  return request.has_token("Supported", "timer") || request.has_token("Require", "timer");
}

seconds interval_to_ask(const SessionTimer& timer, const SessionTimerLimits& limits) {
  const seconds wanted = timer.interval != seconds{0} ? timer.interval : limits.preferred;
  return wanted == seconds{0} ? wanted : std::max(wanted, timer.minimum);
}

}  // namespace

bool interval_too_small(const Message& request, const SessionTimerLimits& limits) {
  const seconds asked = delta_seconds(request, "Session-Expires");
  return asked != seconds{0} && asked < limits.minimum && supports_timer(request);
}

void answer_session_timer(SessionTimer& timer, const Message& request, const SessionTimerLimits& limits,
                          Writer& response) {
  const bool supported = supports_timer(request);
  timer.minimum = std::max(timer.minimum, delta_seconds(request, "Min-SE"));
  timer.interval = delta_seconds(request, "Session-Expires");
  if (timer.interval == seconds{0} && supported) timer.interval = interval_to_ask(timer, limits);
  // An interval may not be raised in the answer, so one that is too short, and was let in, is declined.
  if (timer.interval < shortest_interval) {
    timer.interval = {};
    return;
  }
  timer.we_refresh = !supported || names_refresher(request, "uas");
  response.header("Session-Expires",
                  {std::to_string(timer.interval.count()), timer.we_refresh ? ";refresher=uas" : ";refresher=uac"});
  if (supported) response.header("Require", "timer");  // ST 769 §7.7.1.1.1: never to one who lacks it
}

void ask_session_timer(const SessionTimer& timer, const SessionTimerLimits& limits, Writer& request) {
  const seconds interval = interval_to_ask(timer, limits);
  if (interval == seconds{0}) return;
  std::string_view refresher;
  if (timer.interval != seconds{0}) refresher = timer.we_refresh ? ";refresher=uac" : ";refresher=uas";
  request.header("Session-Expires", {std::to_string(interval.count()), refresher});
  const seconds minimum = std::min(interval, std::max(timer.minimum, limits.minimum));
  if (minimum > shortest_interval) request.header("Min-SE", static_cast<std::uint32_t>(minimum.count()));
}

void accept_session_timer(SessionTimer& timer, const Message& response) {
  const seconds interval = delta_seconds(response, "Session-Expires");
  timer.we_refresh = !names_refresher(response, "uas");
  timer.interval = interval == seconds{0} ? interval : std::max(interval, shortest_interval);
}

bool raise_session_timer(SessionTimer& timer, const SessionTimerLimits& limits, const Message& response) {
  const seconds asked = interval_to_ask(timer, limits);
  const seconds demanded = delta_seconds(response, "Min-SE");
  if (asked == seconds{0} || demanded <= asked) return false;
  timer.minimum = demanded;
  return true;
}

std::chrono::milliseconds session_timer_delay(const SessionTimer& timer) {
  const std::chrono::milliseconds interval = timer.interval;
  return timer.we_refresh ? interval / 2 : interval - std::min<std::chrono::milliseconds>(seconds{32}, interval / 3);
}

}  // namespace varco::sip
