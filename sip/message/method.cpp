#include "sip/message/method.hpp"

#include <algorithm>
#include <array>

namespace varco::sip {
namespace {

// In the order of Method.
constexpr std::array<std::string_view, 15> method_names = {"INVITE",    "ACK",     "BYE",     "CANCEL",   "OPTIONS",
                                                           "PRACK",     "UPDATE",  "INFO",    "REFER",    "NOTIFY",
                                                           "SUBSCRIBE", "MESSAGE", "PUBLISH", "REGISTER", "UNKNOWN"};
static_assert(method_names.size() == static_cast<std::size_t>(Method::unknown) + 1);

struct Phrase {
  int status;
  std::string_view text;
};

constexpr Phrase phrases[] = {
    {100, "Trying"},
    {180, "Ringing"},
    {181, "Call Is Being Forwarded"},
    {182, "Queued"},
    {183, "Session Progress"},
    {199, "Early Dialog Terminated"},
    {200, "OK"},
    {202, "Accepted"},
    {300, "Multiple Choices"},
    {301, "Moved Permanently"},
    {302, "Moved Temporarily"},
    {305, "Use Proxy"},
    {380, "Alternative Service"},
    {400, "Bad Request"},
    {401, "Unauthorized"},
    {402, "Payment Required"},
    {403, "Forbidden"},
    {404, "Not Found"},
    {405, "Method Not Allowed"},
    {406, "Not Acceptable"},
    {407, "Proxy Authentication Required"},
    {408, "Request Timeout"},
    {410, "Gone"},
    {413, "Request Entity Too Large"},
    {414, "Request-URI Too Long"},
    {415, "Unsupported Media Type"},
    {416, "Unsupported URI Scheme"},
    {420, "Bad Extension"},
    {421, "Extension Required"},
    {422, "Session Interval Too Small"},
    {423, "Interval Too Brief"},
    {433, "Anonymity Disallowed"},
    {469, "Bad Info Package"},
    {480, "Temporarily Unavailable"},
    {481, "Call/Transaction Does Not Exist"},
    {482, "Loop Detected"},
    {483, "Too Many Hops"},
    {484, "Address Incomplete"},
    {485, "Ambiguous"},
    {486, "Busy Here"},
    {487, "Request Terminated"},
    {488, "Not Acceptable Here"},
    {489, "Bad Event"},
    {491, "Request Pending"},
    {493, "Undecipherable"},
    {500, "Server Internal Error"},
    {501, "Not Implemented"},
    {502, "Bad Gateway"},
    {503, "Service Unavailable"},
    {504, "Server Time-out"},
    {505, "Version Not Supported"},
    {513, "Message Too Large"},
    {580, "Precondition Failure"},
    {600, "Busy Everywhere"},
    {603, "Decline"},
    {604, "Does Not Exist Anywhere"},
    {606, "Not Acceptable"},
    {607, "Unwanted"},
    {608, "Rejected"},
};

constexpr std::array<std::string_view, 6> class_phrases = {"Progress",        "Success",        "Redirection",
                                                           "Request Failure", "Server Failure", "Global Failure"};

}  // namespace

Method method_named(std::string_view name) {
  return static_cast<Method>(std::find(method_names.begin(), method_names.end() - 1, name) - method_names.begin());
}

std::string_view to_string(Method method) { return method_names[static_cast<std::size_t>(method)]; }

std::string_view reason_phrase(int status) {
  const auto* known = std::ranges::find(phrases, status, &Phrase::status);
  if (known != std::end(phrases)) return known->text;
  return class_phrases[static_cast<std::size_t>(std::clamp(status / 100, 1, 6) - 1)];
}

}  // namespace varco::sip
