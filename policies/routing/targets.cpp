#include <algorithm>

#include "policies/numbering/districts.hpp"
#include "policies/numbering/global_form.hpp"
#include "policies/routing/analysis.hpp"

namespace varco::policies::routing {
namespace {

// Picks the peers of one call, and the form of its number for each.
class Chooser {
 public:
  Chooser(const Analysis& call, const Destination& destination)
      : call_(call), plan_(call.plan), destination_(destination), network_(call.operator_of(destination.network)) {}

  Decision<Route> choose() {
    if (!returns_to_sender()) find_peers();
    if (route_.targets.empty()) return tl::make_unexpected(refusal());
    route_.rule = first_rule_.value_or(destination_.rule);
    route_.transit = !call_.from_core() && !is_core(plan_.peers[route_.targets.front().peer]);
    return std::move(route_);
  }

 private:
  bool is_core(const RoutingPeer& peer) const { return peer.operator_index == plan_.self; }
  const Operator& operator_of(const RoutingPeer& peer) const { return plan_.operators[peer.operator_index]; }
  bool is_ours() const { return network_ == &call_.self(); }
  bool is_mass_calling() const { return call_.result.service == Service::mass_calling; }
  bool may_return() const { return call_.from_core() || destination_.resolved; }
  bool returns_to_sender() const { return network_ == &call_.sender() && !may_return(); }

  bool resolves_for_us(const RoutingPeer& peer) const {
    return (peer.numbering.triggering && !is_mass_calling()) || is_customer_care(peer, destination_.number.number);
  }

  bool admits(const RoutingPeer& peer) {
    if (is_core(peer)) return !destination_.unresolved;
    if (is_ours() && !call_.from_core() && !call_.peer().numbering.transit) return false;
    if (call_.result.emergency && operator_of(peer).international) return false;
    if (destination_.unresolved) return resolves_for_us(peer);
    if (is_mass_calling()) return call_.from_core() && &operator_of(peer) == network_;  // ST 769 §6.2.4
    const bool loops = &operator_of(peer) == &call_.sender() && !may_return();
    looped_ = looped_ || loops;
    return !loops;
  }

  bool matches_prefix(std::string_view prefix) const {
    if (prefix.starts_with("0039")) return matches_prefix(prefix.substr(4));
    // "00" and "003" mean abroad, though +39 starts with what they stand for.
    if (prefix.starts_with("00") && call_.result.called.text.starts_with("+39")) return false;
    const std::string wanted = prefix.starts_with('+') ? std::string(prefix) : to_global(prefix).text;
    // The number inside a carrier's or a renter's routing number is theirs to route.
    const Form form = destination_.number.form;
    const bool wrapped = form == Form::c12 || format_of(form).fields[0] == Field::carrier;
    if (!wrapped && call_.result.called.text.starts_with(wanted)) return true;
    // Nor do "00" and "0" mean the routing numbers +39… and +390180….
    const bool too_short = prefix.starts_with("00") || (form == Form::zero180 && !wanted.starts_with("+390180"));
    return !too_short && user_part(destination_.number).starts_with(wanted);
  }

  bool matches(const RouteOverride& entry) const {
    return (!entry.from || *entry.from == call_.request.from) &&
           (!entry.service || entry.service == call_.result.service) &&
           (!entry.destination || &plan_.operators[*entry.destination] == network_) &&
           (entry.prefix.empty() || matches_prefix(entry.prefix));
  }

  // Whether an entry of `routes` settles the matter.
  bool follow_routes() {
    // These calls can use only some peers, so an entry that has none of them is not meant for them.
    const bool particular = is_ours() || call_.result.emergency || is_mass_calling() || destination_.unresolved;
    for (std::size_t i = 0; i < plan_.routes.size(); ++i) {
      if (!matches(plan_.routes[i])) continue;
      const std::string source = call_.steps != nullptr ? fmt::format("routes[{}]", i) : std::string();
      add_all(plan_.routes[i].to, source);
      if (!route_.targets.empty() || !particular) return true;
    }
    return false;
  }

  void find_peers() {
    if (follow_routes()) return;
    std::vector<PeerIndex> direct;
    for (PeerIndex peer = 0; peer < plan_.peers.size(); ++peer) {
      if (&operator_of(plan_.peers[peer]) == network_) direct.push_back(peer);
    }
    add_all(direct, "a peer of the destination operator");
    if (is_ours() || (!direct.empty() && !call_.result.emergency)) return;
    add_all(plan_.default_route, "default_route");
    if (!route_.targets.empty() || !(call_.result.emergency || destination_.unresolved)) return;
    for (PeerIndex peer = 0; peer < plan_.peers.size(); ++peer) {
      if (!is_core(plan_.peers[peer])) add(peer, "a peer that can take it");
    }
  }

  bool goes_plain(const RoutingPeer& peer) const {
    const Form form = destination_.number.form;
    if (format_of(form).delivery == Delivery::whole) return false;
    if (is_core(peer) || operator_of(peer).international) return true;
    // C50 and C60 stay: without them the call would come back to us, the donor.
    const bool by_operator = format_of(form).fields[0] == Field::op_id && form != Form::c50;
    return by_operator && call_.from_core() && resolves_for_us(peer);
  }

  bool stays_in_district() const {
    const std::string_view caller = call_.result.calling.text;
    const std::string_view district = district_of(destination_.number.number);
    return !district.empty() && caller.starts_with("+39") && district == district_of(caller.substr(3));
  }

  RoutingNumber number_for(const RoutingPeer& peer) const {
    RoutingNumber number = destination_.number;
    const PeerNumbering& agreed = peer.numbering;
    if (destination_.verbatim) return number;
    if (goes_plain(peer)) {
      number.form = Form::plain;
    } else if (number.form == Form::c80 && call_.result.service == Service::donation &&
               &operator_of(peer) != network_) {
      number.form = Form::c94;
    } else if (number.form == Form::c80 && agreed.operator_prefix == OperatorPrefix::zero180) {
      number.form = Form::zero180;
    } else if (number.form == Form::c60 && agreed.ported_form == PortedForm::short_form) {
      number.code.clear();
    } else if (number.form == Form::selection && agreed.district_selection && stays_in_district()) {
      number.form = Form::c11;
    }
    return number;
  }

  // ST 769 §5: a transit network does no interworking, so peers of the other profile are the last resort.
  void add_all(std::span<const PeerIndex> peers, std::string_view source) {
    const auto is_national = [&](const RoutingPeer& peer) {
      return !is_core(peer) && !operator_of(peer).international;
    };
    for (const bool last_resort : {false, true}) {
      for (const PeerIndex index : peers) {
        const RoutingPeer& peer = plan_.peers[index];
        const bool interworks =
            peer.speaks_isup != call_.peer().speaks_isup && is_national(peer) && is_national(call_.peer());
        if (interworks == last_resort) add(index, source);
      }
    }
  }

  void add(PeerIndex index, std::string_view source) {
    const RoutingPeer& peer = plan_.peers[index];
    auto& targets = route_.targets;
    if (std::any_of(targets.begin(), targets.end(), [&](const Target& each) { return each.peer == index; })) return;
    if (!admits(peer)) {
      call_.explain(clause::routes,
                    [&] { return fmt::format("Peer {} ({}) cannot take this call", peer.name, source); });
      return;
    }
    const RoutingNumber number = number_for(peer);
    std::string called = user_part(number);
    std::string uri = phone_uri(called, operator_of(peer).domain);
    call_.explain(format_of(number.form).rule,
                  [&] { return fmt::format("Peer {} ({}) gets {}", peer.name, source, uri); });
    if (targets.empty() && number.form != destination_.number.form) first_rule_ = format_of(number.form).rule;
    targets.push_back({index, std::move(called), std::move(uri)});
  }

  Refusal refusal() const {
    const std::string& called = call_.result.called.text;
    if (destination_.unresolved) {
      return {404, Cause{1}, destination_.rule,
              fmt::format("nobody holds {}, and no triggering peer takes it", called)};
    }
    if (returns_to_sender() || (looped_ && !is_ours())) {
      return {482, Cause{25}, clause::loop,
              fmt::format("the call to {} would go back to {}", called, call_.sender().name)};
    }
    if (is_mass_calling() && !is_ours()) {
      return {
          500, Cause{63}, clause::non_geographic,
          fmt::format("{} may only go directly from its origin to {}", called, call_.describe(destination_.network))};
    }
    return {404, Cause{3}, clause::routes, fmt::format("no peer, route or default route leads to {}", called)};
  }

  const Analysis& call_;
  const RoutingPlan& plan_;
  const Destination& destination_;
  const Operator* network_;
  Route route_;
  std::optional<Rule> first_rule_;  // if the first peer's settings changed the form
  bool looped_ = false;
};

}  // namespace

bool is_customer_care(const RoutingPeer& peer, std::string_view number) {
  const auto& codes = peer.numbering.customer_care_codes;
  return std::find(codes.begin(), codes.end(), number) != codes.end();
}

Decision<Route> choose_targets(const Analysis& call, const Destination& destination) {
  return Chooser(call, destination).choose();
}

}  // namespace varco::policies::routing
