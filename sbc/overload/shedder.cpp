#include "sbc/overload/shedder.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <functional>
#include <utility>

#include "policies/admission/limits.hpp"
#include "policies/crossing/crossing.hpp"
#include "sbc/call/observer.hpp"
#include "sbc/config/config.hpp"
#include "sbc/overload/triage.hpp"
#include "sip/body/body.hpp"
#include "sip/message/lines.hpp"
#include "sip/message/message.hpp"
#include "sip/message/writer.hpp"
#include "sip/net/network.hpp"

namespace varco::sbc {
namespace {

constexpr std::size_t remembered_calls = 1 << 16;
constexpr std::string_view shed_tag = "shed-503-";

std::size_t fingerprint(std::string_view message) { return std::hash<std::string_view>{}(message); }

std::string_view user_part(std::string_view uri) {
  constexpr std::size_t longest = 64;
  uri.remove_prefix(uri.find(':') + 1);
  return uri.substr(0, std::min(uri.find_first_of("@;"), longest));
}

}  // namespace

Shedder::Shedder(sip::Network& network, Observer& observer, std::uint64_t seed)
    : network_{network}, observer_{observer}, refusal_{policies::overload_refusal()}, call_ids_{seed} {}

// No Retry-After: it would stop all of the peer's calls for that time, and then bring them all back (RFC 5390 §3.3).
bool Shedder::shed(const Config& config, const sip::Path& path, std::string_view invite, WallTime now) {
  const Peer* peer = config.peer_of(path);
  if (peer == nullptr) return false;
  const auto request = sip::parse(invite);
  if (!request) return false;

  const std::size_t hash = fingerprint(invite);
  const policies::Party caller{&peer->crossing, peer->is_core, peer->international, peer->domain};
  const auto content = policies::own_failure(caller, refusal_.status, refusal_.cause);
  auto writer =
      sip::Writer::response(*request, path, refusal_.status, {}, fmt::format(FMT_COMPILE("{}{:016x}"), shed_tag, hash));
  const std::string response = sip::finish_with_body(writer.headers(content.headers), content.parts);
  const sip::Path back = sip::response_path(*request, path);
  network_.send(back, response);

  observer_.message(Observer::Direction::received, path, peer->name, invite, nullptr);
  observer_.message(Observer::Direction::sent, back, peer->name, response, nullptr);
  recent_.resize(remembered_calls);
  if (std::exchange(recent_[hash % remembered_calls], hash) != hash) report(*peer, *request, now);
  return true;
}

void Shedder::report(const Peer& peer, const sip::Message& invite, WallTime now) {
  ++calls_shed_;
  const CallSummary call{.id = {call_ids_()},
                         .in = {.peer = peer.name,
                                .sip_call_id = std::string{invite.call_id()},
                                .called = std::string{user_part(invite.request_uri())},
                                .calling = std::string{user_part(invite.from().uri)}},
                         .started = now,
                         .ended = now,
                         .status = refusal_.status,
                         .cause = refusal_.cause,
                         .released_by = ReleasedBy::border,
                         .rule = std::string{refusal_.rule.text},
                         .reason = refusal_.reason};
  observer_.call_refused(call, refusal_);
}

bool Shedder::has_shed(std::string_view invite) const {
  if (recent_.empty()) return false;
  const std::size_t hash = fingerprint(invite);
  return recent_[hash % remembered_calls] == hash;
}

bool Shedder::is_own_ack(std::string_view message) {
  return sip::take_line(message).starts_with("ACK ") && to_tag_in(message).value_or("").starts_with(shed_tag);
}

}  // namespace varco::sbc
