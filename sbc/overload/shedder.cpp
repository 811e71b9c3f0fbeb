#include "sbc/overload/shedder.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "policies/admission/limits.hpp"
#include "policies/crossing/crossing.hpp"
#include "sbc/call/capabilities.hpp"
#include "sbc/call/observer.hpp"
#include "sbc/config/config.hpp"
#include "sbc/log/text.hpp"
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
  uri = uri.substr(uri.find(':') + 1, longest);
  return {uri.begin(), std::ranges::find_if(uri, [](char c) { return c == '@' || c == ';'; })};
}

}  // namespace

Shedder::Shedder(std::shared_ptr<const Config> config, sip::Network& network, Observer& observer, std::uint64_t seed)
    : config_{std::move(config)},
      network_{network},
      observer_{observer},
      refusal_{policies::overload_refusal()},
      call_ids_{seed} {}

void Shedder::reconfigure(std::shared_ptr<const Config> config) {
  config_ = std::move(config);
  answers_.clear();
}

// No Retry-After: it would stop all of the peer's calls for that time, and then bring them all back (RFC 5390 §3.3).
const Shedder::Answer& Shedder::answer_for(const Peer& peer) {
  const auto [place, is_new] = answers_.try_emplace(peer.index);
  Answer& answer = place->second;
  if (!is_new) return answer;
  const auto content = policies::own_failure(party_of(peer), refusal_.status, refusal_.cause);
  auto writer = sip::Writer::response(content.status);
  const std::string message = sip::finish_with_body(writer.headers(content.headers), content.parts);
  const std::size_t headers_at = message.find('\n') + 1;
  answer = {content.status, message.substr(0, headers_at), message.substr(headers_at)};
  return answer;
}

bool Shedder::shed(const sip::Path& path, std::string_view invite, WallTime now) {
  const Peer* peer = config_->peer_of(path);
  if (peer == nullptr) return false;
  const std::size_t hash = fingerprint(invite);
  recent_.resize(remembered_calls);
  std::size_t& slot = recent_[hash % remembered_calls];
  __builtin_prefetch(&slot);
  const auto request = sip::parse(invite);
  if (!request) return false;

  const Answer& answer = answer_for(*peer);
  tag_.assign(shed_tag);
  append_hex(tag_, hash);
  response_.assign(answer.status_line);
  sip::append_response_headers(response_, *request, path, tag_);
  response_ += answer.ending;
  const sip::Path back = sip::response_path(*request, path);
  network_.send(back, response_);

  observer_.message(Observer::Direction::received, path, peer->name, invite, nullptr);
  observer_.message(Observer::Direction::sent, back, peer->name, response_, nullptr);
  if (std::exchange(slot, hash) != hash) report(*peer, *request, answer.status, now);
  return true;
}

void Shedder::report(const Peer& peer, const sip::Message& invite, int status, WallTime now) {
  ++calls_shed_;
  attempt_.id = {call_ids_()};
  attempt_.in.peer = peer.name;
  attempt_.in.sip_call_id = invite.call_id();
  attempt_.in.called = user_part(invite.request_uri());
  attempt_.in.calling = user_part(invite.from().uri);
  attempt_.started = now;
  attempt_.status = status;
  observer_.call_refused(attempt_, refusal_);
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
