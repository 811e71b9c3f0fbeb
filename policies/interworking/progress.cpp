#include "policies/interworking/progress.hpp"

#include <utility>
#include <vector>

#include "policies/interworking/forwarding.hpp"
#include "policies/interworking/isup_numbers.hpp"
#include "policies/interworking/user_to_user.hpp"
#include "sip/isup/parameters.hpp"

namespace varco::policies {
namespace {

// Q.763 §3.5 and §3.37.
constexpr unsigned charge = 0x02;  // ST 763 §3.1.3.1.2: the other values need an agreement
constexpr unsigned called_status = 0x0C;
constexpr unsigned subscriber_free = 0x04;
constexpr unsigned met_interworking = 0x01;
constexpr unsigned isup_and_isdn_access = 0x14;
constexpr unsigned incoming_echo_control = 0x20;
constexpr unsigned in_band_information = 0x01;

bool is_answer(const isup::Message& message) {
  return message.type() == isup::Type::anm || message.type() == isup::Type::con;
}

bool says_in_band(const isup::Message& message) {
  return (message.octet(isup::Code::optional_backward_call_indicators).value_or(0) & in_band_information) != 0 ||
         (message.octet(isup::Code::event).value_or(0) & 0x7F) == static_cast<int>(isup::Event::in_band);
}

// Where the callee's side does not use P-Early-Media, an early SDP answer is the only sign of an announcement.
bool has_early_media(const Progress& progress, const Signals& signals) {
  if (signals.early_media.empty()) return progress.has_sdp;
  return signals.early_media.find("send") != std::string::npos;
}

isup::Parameter backward_indicators(const Progress& progress) {
  return {isup::Code::backward_call_indicators,
          isup::octets({charge | (progress.status == 180 ? subscriber_free : 0),
                        progress.clearmode ? isup_and_isdn_access : met_interworking | incoming_echo_control})};
}

isup::Parameter event_parameter(bool alerting, bool in_band) {
  const isup::Event event = alerting ? isup::Event::alerting : in_band ? isup::Event::in_band : isup::Event::progress;
  return {isup::Code::event, isup::octets({static_cast<unsigned>(event)})};
}

isup::Message after_address_complete(isup::Message message) {
  std::vector<isup::Parameter> parameters(message.parameters().begin(), message.parameters().end());
  if (message.type() == isup::Type::con) return isup::Message(isup::Type::anm, std::move(parameters));
  if (message.type() != isup::Type::acm) return message;
  const bool alerting = (*message.octet(isup::Code::backward_call_indicators) & called_status) == subscriber_free;
  parameters.insert(parameters.begin(), event_parameter(alerting, says_in_band(message)));
  return isup::Message(isup::Type::cpg, std::move(parameters));
}

isup::Message build_answer(const Progress& progress, const Signals& signals, IsupNumbers form) {
  isup::Message answer = progress.address_complete ? isup::Message(isup::Type::anm)
                                                   : isup::Message(isup::Type::con, {backward_indicators(progress)});
  write_line_identity(answer, isup::Code::connected_number, signals.identity, form);
  return answer;
}

isup::Message build_provisional(const Progress& progress, const Signals& signals, IsupNumbers form) {
  const bool in_band = has_early_media(progress, signals);
  isup::Message message = progress.address_complete
                              ? isup::Message(isup::Type::cpg, {event_parameter(progress.status == 180, in_band)})
                              : isup::Message(isup::Type::acm, {backward_indicators(progress)});
  if (in_band) message.set(isup::Code::optional_backward_call_indicators, isup::octets({in_band_information}));
  if (progress.status == 181 || (diverted_to(signals.history) != nullptr && !progress.address_complete)) {
    notify_diversion(message, signals.history);
  } else if (signals.call_waiting) {
    message.set(isup::Code::generic_notification, isup::notification_parameter(isup::Notification::waiting_call).value);
  }
  write_diverted_to(message, signals.history, form);
  return message;
}

}  // namespace

bool reports_progress(const isup::Message& message, int status) {
  return status >= 200 ? is_answer(message) : message.type() == isup::Type::acm || message.type() == isup::Type::cpg;
}

void read_progress(const isup::Message& message, std::string_view called, Signals& signals, Findings& findings) {
  read_line_identity(message, isup::Code::connected_number, signals.identity, findings);
  read_diverted_to(message, called, signals.history, findings);
  read_user_to_user(message, signals);
  if (is_answer(message)) return;
  if (signals.early_media.empty() && says_in_band(message)) signals.early_media = "sendrecv";
  signals.call_waiting |= isup::notifies(message, isup::Notification::waiting_call);
}

isup::Message adapt_progress(isup::Message message, const Progress& progress, const Signals& signals,
                             IsupNumbers form) {
  if (progress.address_complete) message = after_address_complete(std::move(message));
  reform_numbers(message, form);
  if (message.find(isup::Code::connected_number))
    write_line_identity(message, isup::Code::connected_number, signals.identity, form);
  if (message.find(isup::Code::redirection_number)) write_diverted_to(message, signals.history, form);
  return message;
}

isup::Message build_progress(const Progress& progress, const Signals& signals, IsupNumbers form) {
  isup::Message message =
      progress.status >= 200 ? build_answer(progress, signals, form) : build_provisional(progress, signals, form);
  write_user_to_user(message, signals);
  return message;
}

}  // namespace varco::policies
