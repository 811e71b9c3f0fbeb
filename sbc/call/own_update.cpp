#include "sbc/call/own_update.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "sbc/call/call.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/config/config.hpp"
#include "sip/message/syntax.hpp"
#include "sip/transaction/timing.hpp"

namespace varco::sbc {
namespace {

// RFC 3261 §14.2 lets a busy side ask for up to 10 s.
sip::Duration delay_asked_by(const sip::Outcome& outcome) {
  if (outcome.response == nullptr) return {};
  const std::string_view value = outcome.response->header("Retry-After").value_or("");
  const auto seconds = sip::parse_number(value.substr(0, value.find_first_not_of("0123456789")));
  return std::chrono::seconds{std::min(seconds.value_or(0), 10U)};
}

}  // namespace

OwnUpdate::OwnUpdate(Call& call, policies::Side to) : call_(call), to_(to), retry_(call.environment().timers) {}

void OwnUpdate::deliver(policies::Content content) {
  content_ = std::move(content);
  begin();
}

void OwnUpdate::restate_session() {
  if (std::exchange(with_offer_, true)) return;
  call_.media().renew_version(to_);
  begin();
}

void OwnUpdate::begin() {
  attempts_ = 0;
  retry_.stop();
  send();
}

void OwnUpdate::send() {
  if (!call_.active()) return;
  Leg& leg = call_.leg(to_);
  const bool by_update = !with_offer_ && leg.dialog().remote.allows_update && !leg.dialog().remote.tag.empty();
  auto handler = [this, by_update, serial = ++serial_](const sip::Outcome& outcome) {
    if (!outcome.provisional() && serial == serial_ && call_.active()) on_outcome(outcome, by_update);
  };
  if (by_update) {
    leg.send_request("UPDATE", {content_}, handler);
  } else if (!call_.renegotiation().refresh(leg, handler, content_)) {  // before the answer, or beside another offer
    retry_.start(sip::timing::t1, [this] { send(); });
  }
}

void OwnUpdate::on_outcome(const sip::Outcome& outcome, bool by_update) {
  Leg& leg = call_.leg(to_);
  const bool lacks_update = by_update && (outcome.status == 405 || outcome.status == 501);
  if (lacks_update) leg.dialog().remote.allows_update = false;
  const bool passing = lacks_update || outcome.status == 422 || outcome.status == 491 || outcome.status == 500;
  if (passing && ++attempts_ < max_attempts) {
    return retry_.start(std::max(glare_delay(leg), delay_asked_by(outcome)), [this] { send(); });
  }
  if (outcome.status == 481 && leg.phase() == Leg::Phase::confirmed) return call_.release(dialog_gone(leg.peer().name));
  content_ = {};
  if (!outcome.success()) {
    call_.note(leg, {{policies::Rule{"RFC 3261 14.1"},
                      fmt::format("a request that changes no media ended in {}", outcome.status)}});
  }
  if (std::exchange(with_offer_, false) && to_ == policies::Side::caller && call_.media().awaits_late_answer()) {
    call_.release(refusal(500, cause::temporary_failure, "restart", "the caller's answer was lost"));
  }
}

}  // namespace varco::sbc
