#include "policies/interworking/forwarding.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "policies/interworking/isup_numbers.hpp"
#include "sip/isup/parameters.hpp"

namespace varco::policies {
namespace {

// The cause of RFC 4458 for each isup::RedirectingReason.
constexpr std::array reason_causes{404, 486, 408, 302, 487, 480, 503};

// Notification subscription options of the Call diversion information (Q.763 §3.6).
constexpr unsigned presentation_not_allowed = 1;
constexpr unsigned with_number = 2;
constexpr unsigned without_number = 3;

int cause_of_reason(unsigned reason) { return reason_causes[reason < reason_causes.size() ? reason : 0]; }

isup::RedirectingReason reason_of_cause(int cause) {
  const auto* found = std::ranges::find(reason_causes, cause);
  return static_cast<isup::RedirectingReason>(found == reason_causes.end() ? 0 : found - reason_causes.begin());
}

Diversion diversion_by(const isup::Message& iam, isup::Code code, isup::RedirectingReason reason, bool all_restricted) {
  const auto number = isup::find_number(iam, code);
  return {number ? global_of(*number) : "", cause_of_reason(static_cast<unsigned>(reason)),
          all_restricted || (number && number->is_restricted())};
}

// ISUP keeps the first and the last of those who diverted, and their count.
std::vector<Diversion> diversions_in_iam(const isup::Message& iam) {
  const auto information = isup::decode_redirection(iam.find(isup::Code::redirection_information).value_or(""));
  if (!information && !iam.find(isup::Code::redirecting_number)) return {};
  const isup::Redirection redirection = information.value_or(isup::Redirection{});
  const Diversion first =
      diversion_by(iam, isup::Code::original_called_number, redirection.original_reason, redirection.restricted);
  Diversion last = diversion_by(iam, isup::Code::redirecting_number, redirection.reason, redirection.restricted);
  const bool two_subscribers = !first.number.empty() && !last.number.empty() && first.number != last.number;
  if (redirection.counter == 1 && !two_subscribers) {
    if (last.number.empty()) last.number = first.number;
    last.restricted |= first.restricted;
    return {last};
  }
  std::vector<Diversion> diversions(std::max<std::size_t>(redirection.counter, 2));
  diversions.front() = first;
  diversions.back() = last;
  return diversions;
}

void restrict_entries(History& history, std::string_view number) {
  for (HistoryEntry& entry : history) entry.restricted |= entry.number == number;
}

void reconcile_diversion(Diversion in_sip, const Diversion& in_isup, std::string_view what, History& history,
                         Findings& findings) {
  if (in_sip.number.empty()) return;
  reconcile_number(in_sip.number, in_isup.number, what, findings);
  if (in_isup.restricted) restrict_entries(history, in_sip.number);
}

void put_diversion(isup::Message& iam, isup::Code code, const Diversion& diversion, IsupNumbers form) {
  put_number(iam, code, diversion.number, form);
  if (diversion.restricted) restrict_number(iam, code);
}

}  // namespace

void read_redirection(const isup::Message& iam, std::string_view target, History& history, Findings& findings) {
  const auto in_isup = diversions_in_iam(iam);
  if (in_isup.empty()) return;
  const auto in_sip = diversions_in(history);
  if (in_sip.empty()) {
    history = history_of(in_isup, target);
    return;
  }
  reconcile_diversion(in_sip.back(), in_isup.back(), "redirecting", history, findings);
  if (in_isup.size() > 1) reconcile_diversion(in_sip.front(), in_isup.front(), "original called", history, findings);
}

void write_redirection(isup::Message& iam, const History& history, IsupNumbers form) {
  const auto diversions = diversions_in(history);
  if (diversions.empty()) return;
  put_diversion(iam, isup::Code::redirecting_number, diversions.back(), form);
  if (!isup::decode_redirection(iam.find(isup::Code::redirection_information).value_or(""))) {
    iam.set(isup::Code::redirection_information,
            isup::encode_redirection({diversions.back().restricted, reason_of_cause(diversions.front().cause),
                                      static_cast<std::uint8_t>(diversions.size()),
                                      reason_of_cause(diversions.back().cause)}));
  }
  put_diversion(iam, isup::Code::original_called_number, diversions.front(), form);
}

void read_diverted_to(const isup::Message& message, std::string_view called, History& history, Findings& findings) {
  const std::string number = global_in(message, isup::Code::redirection_number);
  const auto information = message.octet(isup::Code::call_diversion);
  const unsigned option = information.value_or(with_number) & 7;
  const bool restricted = (message.octet(isup::Code::redirection_number_restriction).value_or(0) & 3) != 0 ||
                          option == presentation_not_allowed || option == without_number;
  if (const HistoryEntry* target = diverted_to(history)) {
    reconcile_diversion({target->number}, {number, 0, restricted}, "redirection", history, findings);
  } else if (!number.empty() || information) {
    const std::array diversions{Diversion{std::string(called), cause_of_reason((information.value_or(0) >> 3) & 0x0F),
                                          option == presentation_not_allowed}};
    history = history_of(diversions, number);
    history.back().restricted = restricted;
  }
}

void write_diverted_to(isup::Message& message, const History& history, IsupNumbers form) {
  const HistoryEntry* target = diverted_to(history);
  if (target == nullptr || target->number.empty()) return;
  put_number(message, isup::Code::redirection_number, target->number, form, {.flag = true});
  if (target->restricted) message.set(isup::Code::redirection_number_restriction, isup::octets({1}));
}

void notify_diversion(isup::Message& message, const History& history) {
  message.set(isup::Code::generic_notification, isup::notification_parameter(isup::Notification::diverting).value);
  const HistoryEntry* target = diverted_to(history);
  const bool shown = target != nullptr && !target->number.empty() && !target->restricted;
  const int cause = target != nullptr ? diversions_in(history).back().cause : 0;
  message.set(isup::Code::call_diversion, isup::octets({(shown ? with_number : without_number) |
                                                        static_cast<unsigned>(reason_of_cause(cause)) << 3}));
}

}  // namespace varco::policies
