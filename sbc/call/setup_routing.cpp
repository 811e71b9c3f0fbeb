// Whether a call may cross, and whom it is offered to.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "sbc/call/call.hpp"
#include "sbc/call/call_id.hpp"
#include "sbc/call/observer.hpp"
#include "sbc/call/own_update.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/call/setup.hpp"
#include "sbc/config/config.hpp"
#include "sbc/numbers/number_database.hpp"
#include "sbc/peers/peer_health.hpp"
#include "sbc/roaming/roaming_check.hpp"
#include "sip/message/uri.hpp"

namespace varco::sbc {
namespace {

using policies::Side;

// Callers wait in a queue for the emergency services, and must not be cut off there.
constexpr std::chrono::seconds emergency_ring_timeout = std::chrono::hours{1};
constexpr std::size_t longest_recorded_number = 64;

std::vector<std::string_view> identity_uris(const sip::Message& invite, std::string_view header) {
  std::vector<std::string_view> uris = invite.values(header);
  for (std::string_view& value : uris) {
    if (const auto address = sip::parse_name_addr(value)) value = address->uri.text;
  }
  return uris;
}

std::string number_in(std::string_view text) {
  const auto uri = sip::parse_uri(text);
  const bool has_number = uri && !uri->user.empty() && uri->scheme != sip::Scheme::urn;
  return std::string((has_number ? uri->user : text).substr(0, longest_recorded_number));
}

}  // namespace

void Setup::screen() {
  Leg& caller = call_.leg(Side::caller);
  routing_ = find_route();
  call_.environment().services.observer.message(Observer::Direction::received, caller.state().path, caller.peer().name,
                                                invite_.message.raw(), &call_.summary());
  if (const auto objection = object()) return call_.release(objection->refusal, objection->headers);
  call_.note(caller, routing_.findings);
  if (!routing_.decision) return call_.release(routing_.decision.error());
  if (const auto admitted = admit(); !admitted) return call_.release(admitted.error());

  caller_.trying();
  destinations_ = destinations_of(*routing_.decision, routing_.emergency, call_.config(), call_.environment());
  if (const auto& number = routing_.decision->roaming_check) return check_roaming(*number);
  try_next();
}

policies::Routing Setup::find_route() {
  const sip::Message& invite = invite_.message;
  const auto asserted = identity_uris(invite, "P-Asserted-Identity");
  auto unasserted = identity_uris(invite, "P-Preferred-Identity");
  unasserted.push_back(invite.from().uri);
  const std::string in_isup = policies::caller_in_isup_alone(party_of(call_.leg(Side::caller).peer()), invite);
  if (!in_isup.empty()) unasserted.insert(unasserted.begin(), in_isup);

  const policies::RouteRequest request{call_.leg(Side::caller).peer().index, invite.request_uri(), asserted,
                                       unasserted};
  auto routing = policies::route(call_.config().routing, call_.environment().services.numbers.snapshot(), request);

  CallSummary& summary = call_.state().summary;
  summary.in.called = number_in(invite.request_uri());
  summary.in.calling = number_in(asserted.empty() ? unasserted.front() : asserted.front());
  summary.emergency = routing.emergency;
  if (routing.service) summary.service = policies::name_of(*routing.service);
  return routing;
}

std::optional<Objection> Setup::object() {
  const Leg& caller = call_.leg(Side::caller);
  const sip::Message& invite = invite_.message;
  if (invite.max_forwards() == 0) {
    return Objection{refusal(483, cause::exchange_routing_error, "RFC 3261 16.3", "Max-Forwards has reached 0"), {}};
  }
  if (auto objection = object_to_extensions(caller.peer(), invite)) return objection;
  auto parts = sip::parse_body(invite);
  if (!parts && routing_.emergency) {
    call_.note(caller, {{policies::Rule{"RFC 3261 7.4"}, std::string(parts.error().reason)}});
    parts = sip::readable_parts(invite);
  } else if (!parts) {
    const sip::BodyError& error = parts.error();
    return Objection{refusal(error.status, cause::invalid_message, "RFC 3261 7.4", std::string(error.reason)), {}};
  }
  invite_.parts = std::move(*parts);
  if (routing_.emergency) return std::nullopt;
  if (auto objection = object_to_invite_body(caller.peer(), invite, invite_.parts)) return objection;
  return object_to_session_interval(caller.peer(), invite);
}

policies::Decision<void> Setup::admit() {
  Environment& environment = call_.environment();
  const Peer& from = call_.leg(Side::caller).peer();
  return environment.services.admission.admit_incoming(from, attempt(0), environment.now()).map([this](Ticket ticket) {
    call_.ticket(Side::caller) = std::move(ticket);
  });
}

Attempt Setup::attempt(std::uint32_t kbps) const {
  const bool mass_calling = routing_.service == policies::Service::mass_calling;
  return {routing_.emergency, kbps, mass_calling ? std::string_view(routing_.called.text) : std::string_view()};
}

void Setup::check_roaming(const policies::GlobalNumber& number) {
  self_ = std::make_shared<Setup*>(this);
  auto done = [self = std::weak_ptr(self_), number](const policies::RoamingAnswer& answer) {
    const auto alive = self.lock();
    if (!alive || (*alive)->call_.phase() != Call::Phase::screening) return;
    Call& call = (*alive)->call_;
    policies::Findings findings;
    const auto refused = policies::screen_roaming(call.config().routing.screening, number, answer, findings);
    call.note(call.leg(Side::caller), findings);
    if (refused) return call.release(*refused);
    (*alive)->try_next();
  };
  call_.environment().services.roaming.ask(call_.config().roaming, number, std::move(done));
}

void Setup::try_next() {
  if (auto tried = try_remaining({}); !tried) call_.release(tried.error());
}

// `why` is what was wrong with the callee before, if there was one.
policies::Decision<void> Setup::try_remaining(std::string_view why) {
  policies::Decision<void> result =
      tl::unexpected(refusal(503, cause::network_out_of_order, "ST 769 7.7.1.2", "no peer of the route is in service"));
  while (next_destination_ < destinations_.size()) {
    const Destination& destination = destinations_[next_destination_++];
    result = try_destination(destination, why);
    if (result) break;
    // What we ourselves refused for one address of a peer holds for them all.
    while (next_destination_ < destinations_.size() && destinations_[next_destination_].target == destination.target) {
      ++next_destination_;
    }
  }
  return result;
}

policies::Decision<void> Setup::try_destination(const Destination& destination, std::string_view why) {
  Environment& environment = call_.environment();
  Admission& admission = environment.services.admission;
  const policies::Target& target = routing_.decision->targets[destination.target];
  const Peer& peer = call_.config().peers[target.peer];
  Leg& caller = call_.leg(Side::caller);

  auto sdp = offer_for(peer.media_side(destination.address.address));
  if (!sdp) return tl::unexpected(sdp.error());
  policies::Findings findings;
  const policies::Routed routed{.called = target.called,
                                .calling = routing_.calling.text,
                                .emergency = routing_.emergency,
                                .clearmode = call_.media().medium() == Medium::clearmode,
                                .number = routing_.called.text};
  const policies::Parties parties{call_.config().self().domain, party_of(caller.peer()), party_of(peer)};
  auto crossed = policies::cross_invite(call_.state().crossing, parties, invite_.received(), routed, findings);
  if (!callee_) call_.note(caller, findings);
  if (!crossed) return tl::unexpected(crossed.error());

  const std::uint32_t callers_kbps = call_.media().bandwidth_kbps(Side::caller);
  if (auto fits = admission.change_bandwidth(call_.ticket(Side::caller), caller.peer(), callers_kbps); !fits)
    return fits;
  if (auto admitted = take_place_at(peer); !admitted) return admitted;

  LegState leg{.dialog = {.call_id = make_call_id(shard_key(caller.dialog().call_id), environment.ids),
                          .local_party = std::move(crossed->from),
                          .remote_party = std::move(crossed->to),
                          .local_tag = environment.ids.token(),
                          .remote = {.target = target.request_uri}},
               .path = peer.path_to(destination.address)};
  if (callee_) environment.services.observer.failed_over(call_.summary(), why);
  call_.state().summary.out = {peer.name, leg.dialog.call_id, target.called, routing_.calling.text};
  if (!callee_) call_.start();

  const auto hops_left = static_cast<std::uint32_t>(std::min(invite_.message.max_forwards().value_or(70), 70) - 1);
  callee_.emplace(call_.add_callee(peer, std::move(leg)), Outbound{std::move(crossed->content), std::move(*sdp)},
                  hops_left);
  if (news_) call_.own_update(Side::callee).deliver(call_.cross_request(caller, *news_).content);
  start_timers(peer);
  return {};
}

// Another address of the same peer is the same call to it.
policies::Decision<void> Setup::take_place_at(const Peer& peer) {
  Ticket& held = call_.ticket(Side::callee);
  if (held.peer == peer.name) return {};
  Admission& admission = call_.environment().services.admission;
  const std::uint32_t kbps = call_.media().bandwidth_kbps(Side::callee);
  return admission.admit_outgoing(peer, attempt(kbps), call_.environment().now()).map([&](Ticket ticket) {
    admission.release(held);
    held = std::move(ticket);
  });
}

policies::Decision<std::string> Setup::offer_for(const MediaSide& callee) {
  media_fork_.reset();
  first_offer_superseded_ = false;
  MediaSession media = call_.media();
  if (media_open_) return media.retarget(callee);

  Environment& environment = call_.environment();
  Leg& caller = call_.leg(Side::caller);
  media.open(caller.media_side(), callee, routing_.emergency, environment.ids.number());
  policies::Findings findings;
  auto offer = first_offer(findings);
  call_.note(caller, findings);
  media_open_ = offer.has_value();
  if (!media_open_) media.release();
  return offer;
}

// ST 769 §7.4 has an operator offer in its INVITE. Our own core need not, and an emergency call is not lost over it.
policies::Decision<std::string> Setup::first_offer(policies::Findings& findings) {
  const bool from_core = call_.leg(Side::caller).peer().is_core;
  if (invite_.sdp().empty() && (from_core || routing_.emergency) && caller_.offer_in_success()) {
    if (!from_core) findings.push_back({policies::Rule{"ST 769 7.4.3"}, "the first INVITE has no offer"});
    return call_.media().offer_in_callers_place();
  }
  auto offer = call_.media().offer(Side::caller, invite_.sdp(), call_.environment().now(), findings);
  return std::move(offer).map([](OfferOutcome outcome) { return std::move(outcome.sdp); });
}

void Setup::start_timers(const Peer& peer) {
  silence_.stop();
  if (next_destination_ < destinations_.size() && peer.call.failover_after.count() != 0) {
    watch_silence(peer.call.failover_after);
  }
  ringing_.stop();
  if (peer.call.ring_timeout.count() == 0) return;
  const auto longest =
      std::max(peer.call.ring_timeout, routing_.emergency ? emergency_ring_timeout : std::chrono::seconds{});
  ringing_.start(
      longest, [this] { call_.release(refusal(480, cause::no_answer, "ring_timeout_s", "nobody answered in time")); });
}

// A slow callee is better than none, so it is left only for one that can take the call.
void Setup::watch_silence(sip::Duration patience) {
  silence_.start(patience, [this, patience] {
    if (reserve_alternative()) return on_failure({408, nullptr});
    watch_silence(patience);
  });
}

// Finds a destination that has room and is no less alive than the present one, and makes it the next.
bool Setup::reserve_alternative() {
  const PeerHealth& health = call_.environment().services.health;
  const bool present_is_dead = !health.in_service(destinations_[next_destination_ - 1].address);
  const auto next = destinations_.begin() + static_cast<std::ptrdiff_t>(next_destination_);
  const auto found = std::find_if(next, destinations_.end(), [&](const Destination& each) {
    const Peer& peer = call_.config().peers[routing_.decision->targets[each.target].peer];
    return (present_is_dead || health.in_service(each.address)) && take_place_at(peer);
  });
  if (found == destinations_.end()) return false;
  std::rotate(next, found, found + 1);
  return true;
}

}  // namespace varco::sbc
