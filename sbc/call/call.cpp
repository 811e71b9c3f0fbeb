// The life of a call: what it holds, and how it ends. The requests that reach it are in call_requests.cpp.
#include "sbc/call/call.hpp"

#include <algorithm>
#include <utility>

#include "sbc/call/capabilities.hpp"
#include "sbc/call/observer.hpp"
#include "sbc/call/own_update.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/call/setup.hpp"
#include "sbc/config/config.hpp"

namespace varco::sbc {
namespace {

// The process that saved the call may have sent a few more requests before it died. RFC 3261 §12.2.2 allows the gap.
constexpr std::uint32_t cseq_gap_after_restart = 32;

std::chrono::seconds tighter_limit(std::chrono::seconds a, std::chrono::seconds b) {
  return a.count() == 0 || b.count() == 0 ? std::max(a, b) : std::min(a, b);
}

}  // namespace

Call::Call(Environment& environment, std::shared_ptr<const Config> config)
    : environment_(environment),
      config_(std::move(config)),
      renegotiation_(*this),
      media_check_(environment.timers),
      longest_duration_(environment.timers) {}

Call::~Call() = default;

void Call::begin(const Peer& from, sip::Message invite, const sip::Path& path) {
  state_.summary = {.id = {environment_.ids.number()},
                    .in = {.peer = from.name, .sip_call_id = std::string(invite.call_id())},
                    .started = environment_.wall};
  LegState leg{sip::dialog_for_request(invite, environment_.ids.token()), path};
  caller_ = std::make_unique<Leg>(*this, Side::caller, from, std::move(leg));
  setup_ = std::make_unique<Setup>(*this, caller_->transactions().accept(std::move(invite), path));
  setup_->screen();
}

bool Call::restore(SavedCall saved) {
  state_ = std::move(saved.call);
  phase_ = Phase::answered;
  const auto revive = [this](Side side, const LegSummary& summary, LegState& leg) -> std::unique_ptr<Leg> {
    const Peer* peer = config_->find_peer(summary.peer);
    if (peer == nullptr) return nullptr;
    leg.dialog.local_cseq += cseq_gap_after_restart;
    auto revived = std::make_unique<Leg>(*this, side, *peer, std::move(leg));
    revived->confirm();
    return revived;
  };
  caller_ = revive(Side::caller, summary().in, saved.caller);
  if (auto callee = revive(Side::callee, summary().out, saved.callee)) callees_.push_back(std::move(callee));
  for (const Ticket& ticket : state_.tickets) environment_.services.admission.restore(ticket);
  const bool has_media = media().restore(environment_.now());
  environment_.services.observer.call_restored(summary());

  if (!caller_ || callees_.empty() || !has_media) {
    release(refusal(500, cause::temporary_failure, "restart",
                    has_media ? "its peer is no longer configured" : "its media ports could not be taken over"));
    return false;
  }
  media().rollback();
  watch_afresh();
  // An answer may have come while nobody was here: to a later offer, or in the caller's ACK.
  for (const Side side : {Side::caller, Side::callee}) {
    const bool owes_answer = side == Side::caller && media().awaits_late_answer();
    if (owes_answer || media().was_offered_another(side)) own_update(side).restate_session();
  }
  changed();
  return true;
}

void Call::hand_over() {
  if (phase_ == Phase::ended) return;
  if (phase_ != Phase::answered) {
    const auto why = refusal(503, cause::temporary_failure, "failover", "the addresses moved before the answer");
    return end(ReleasedBy::border, why.cause, &why);
  }
  phase_ = Phase::ended;
  media().release();
  for (Ticket& ticket : state_.tickets) environment_.services.admission.release(ticket);
  environment_.services.observer.call_handed_over(summary());
}

void Call::review_later() {
  if (!std::exchange(review_due_, true)) environment_.registry.review_later(*this);
}

void Call::changed() {
  if (phase_ != Phase::answered || environment_.services.store == nullptr) return;
  changed_ = true;
  review_later();
}

bool Call::review() {
  review_due_ = false;
  if (phase_ >= Phase::answered) setup_.reset();
  if (std::exchange(changed_, false) && phase_ == Phase::answered) {
    environment_.services.store->save(state_, caller_->state(), leg(Side::callee).state());
  }
  const auto idle = [](const std::unique_ptr<Leg>& leg) { return !leg || leg->transactions().size() == 0; };
  if (phase_ == Phase::ended) {
    // The transactions last another 32 s, and the next call can use this memory while it is still cached.
    const MediaState spent = std::exchange(state_.media, {});
    return !idle(caller_) || !std::ranges::all_of(callees_, idle);
  }
  std::erase_if(callees_, [&](const auto& leg) { return leg != callees_.back() && idle(leg); });
  return true;
}

OwnUpdate& Call::own_update(Side to) {
  auto& update = own_updates_[static_cast<std::size_t>(to)];
  if (!update) update = std::make_unique<OwnUpdate>(*this, to);
  return *update;
}

policies::Parties Call::parties() const {
  return {config_->self().domain, party_of(caller_->peer()), party_of(leg(Side::callee).peer())};
}

policies::Decision<void> Call::settle_bandwidth() {
  for (const Side side : {Side::caller, Side::callee}) {
    const std::uint32_t kbps = media().bandwidth_kbps(side);
    if (kbps == ticket(side).kbps) continue;
    auto fits = environment_.services.admission.change_bandwidth(ticket(side), leg(side).peer(), kbps);
    if (!fits) return fits;
  }
  return {};
}

Leg& Call::add_callee(const Peer& peer, LegState state) {
  return *callees_.emplace_back(std::make_unique<Leg>(*this, Side::callee, peer, std::move(state)));
}

void Call::start() {
  phase_ = Phase::proceeding;
  environment_.services.observer.call_started(summary());
}

void Call::answer() {
  phase_ = Phase::answered;
  state_.summary.answered = environment_.wall;
  state_.summary.status = 200;
  media().answered(environment_.now());
  watch();
  environment_.services.observer.call_answered(summary());
  review_later();
  changed();
}

void Call::watch() {
  if (config_->media.inactivity.count() != 0) media_check_.start(config_->media.inactivity, [this] { check_media(); });

  const auto longest = tighter_limit(caller_->peer().call.max_duration, leg(Side::callee).peer().call.max_duration);
  if (longest.count() == 0 || summary().emergency) return;
  const auto so_far = std::chrono::duration_cast<sip::Duration>(environment_.wall - *summary().answered);
  longest_duration_.start(std::clamp<sip::Duration>(longest - so_far, std::chrono::seconds{1}, longest), [this] {
    release(refusal(408, cause::timer_expiry, "max_duration_s", "the call reached its maximum duration"));
  });
}

void Call::watch_afresh() {
  media().answered(environment_.now());
  for (const Side side : {Side::caller, Side::callee}) leg(side).resume_supervision();
  watch();
}

void Call::check_media() {
  sip::Duration next = config_->media.inactivity;
  if (!state_.suspended) {
    const MediaActivity activity = media().check(environment_.now(), config_->media.inactivity);
    if (activity.ended) return release(*activity.ended);
    next = std::chrono::ceil<sip::Duration>(activity.next_check - environment_.now());
  }
  media_check_.start(std::max(next, sip::TimerQueue::resolution), [this] { check_media(); });
}

void Call::release(const policies::Refusal& why, const std::vector<sip::Header>& for_the_caller) {
  if (phase_ == Phase::ended) return;
  const CallStore* store = environment_.services.store;
  const bool timed_out = phase_ == Phase::answered && why.cause == cause::timer_expiry;
  if (timed_out && store != nullptr && store->in_doubt()) return watch_afresh();
  renegotiation_.abandon();
  if (Setup* unanswered = setup()) {
    unanswered->refuse_caller(failure(caller_->peer(), {why, for_the_caller}, true));
    unanswered->leave_callee(why.cause);
  } else {
    for (Leg* each : {caller_.get(), callees_.empty() ? nullptr : callees_.back().get()}) {
      if (each != nullptr) each->hang_up(policies::own_bye(party_of(each->peer()), why.cause));
    }
  }
  end(ReleasedBy::border, why.cause, &why);
}

void Call::end(ReleasedBy by, policies::Cause cause, const policies::Refusal* why) {
  const Services& services = environment_.services;
  const Phase was = std::exchange(phase_, Phase::ended);
  CallSummary& summary = state_.summary;
  summary.ended = environment_.wall;
  summary.released_by = by;
  summary.cause = cause;
  if (why != nullptr) {
    summary.rule = why->rule.text;
    summary.reason = why->reason;
  }

  const MediaReport report = was == Phase::screening ? MediaReport{} : media().report(environment_.now());
  media().release();
  for (Ticket& ticket : state_.tickets) services.admission.release(ticket);
  media_check_.stop();
  longest_duration_.stop();
  review_later();

  if (was == Phase::answered && services.store != nullptr) services.store->ended(summary, report);
  if (was != Phase::screening) return services.observer.call_ended(summary, report);
  services.observer.call_refused(
      summary, why != nullptr ? *why : refusal(487, cause, "RFC 3261 9.2", "the caller gave up before it was routed"));
}

}  // namespace varco::sbc
