#include "sbc/cluster/mirror.hpp"

#include <utility>

#include "media-relay/relay.hpp"
#include "sbc/cluster/versions.hpp"
#include "sbc/log/log.hpp"
#include "sbc/media/bridging.hpp"
#include "sbc/media/media_session.hpp"
#include "sbc/saved/entry.hpp"

namespace varco::sbc::cluster {

std::optional<SavedCall> read_call(const std::string& entry) {
  auto call = saved::read_live_entry(entry);
  if (call) return std::move(*call);
  log::error("a call from the other host cannot be read", {{"cause", call.error()}});
  return std::nullopt;
}

void Mirror::put(LiveCall call) {
  auto saved = read_call(call.entry);
  if (!saved) return;
  remove(call.id);
  if (!clear_ports_for(saved->call)) return;
  MediaState& media = saved->call.media;
  if (!MediaSession(media, relay_).restore({})) {
    log::warning("the standby cannot hold a call's ports: give both hosts the same addresses and media.ports");
  }
  const std::array ports{media.legs[0].local, media.legs[1].local};
  for (const sip::Endpoint& port : ports) {
    if (port.port != 0) holders_[port] = call.id;
  }
  copies_[call.id] = {std::move(call.entry), saved->call.summary.started, ports};
}

bool Mirror::clear_ports_for(const CallState& call) {
  for (const MediaLeg& leg : call.media.legs) {
    const auto holder = holders_.find(leg.local);
    if (holder == holders_.end()) continue;
    if (copies_.at(holder->second).started > call.summary.started) return false;
    remove(holder->second);
  }
  return true;
}

void Mirror::merge(LiveCall call) {
  const auto known = copies_.find(call.id);
  if (known == copies_.end()) return put(std::move(call));
  known->second.doubted = false;
  if (known->second.entry == call.entry) return;
  auto other = read_call(call.entry);
  const auto better = other ? better_than(*read_call(known->second.entry), std::move(*other)) : std::nullopt;
  if (better) put({call.id, saved::live_entry(better->call, better->caller, better->callee)});
}

void Mirror::remove(CallId id) {
  const auto known = copies_.find(id);
  if (known == copies_.end()) return;
  for (const sip::Endpoint& port : known->second.ports) {
    if (holders_.erase(port) != 0) relay_.release(relay_endpoint(port));
  }
  copies_.erase(known);
}

void Mirror::doubt_all() {
  for (auto& [id, copy] : copies_) copy.doubted = true;
  has_doubts_ = true;
}

void Mirror::remove_doubted() {
  if (!std::exchange(has_doubts_, false)) return;
  for (auto next = copies_.begin(); next != copies_.end();) {
    if (const auto& [id, copy] = *next++; copy.doubted) remove(id);
  }
}

std::optional<SavedCall> Mirror::take(CallId id) {
  const auto known = copies_.find(id);
  if (known == copies_.end()) return std::nullopt;
  auto call = read_call(known->second.entry);
  remove(id);
  return call;
}

std::vector<LiveCall> Mirror::calls() const {
  std::vector<LiveCall> calls;
  calls.reserve(copies_.size());
  for (const auto& [id, copy] : copies_) calls.push_back({id, copy.entry});
  return calls;
}

}  // namespace varco::sbc::cluster
