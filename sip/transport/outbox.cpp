#include "sip/transport/outbox.hpp"

#include <algorithm>
#include <tuple>

namespace varco::sip {

void Outbox::send(const Path& path, std::string_view message) {
  if (path.transport != Transport::udp) return transports_.send(path, message);
  if (held_.size() == most_datagrams || bytes_.size() + message.size() > most_bytes) flush();
  held_.push_back({path, message.size(), bytes_.size()});
  bytes_ += message;
}

void Outbox::flush() {
  std::ranges::sort(held_, [this](const Held& a, const Held& b) {
    if (order_ == Order::kept) return std::tie(a.path.local, a.offset) < std::tie(b.path.local, b.offset);
    return std::tie(a.path, a.size, a.offset) < std::tie(b.path, b.size, b.offset);
  });
  for (auto first = held_.begin(); first != held_.end();) {
    const auto last =
        std::find_if(first, held_.end(), [&](const Held& each) { return each.path.local != first->path.local; });
    send_from_one_address({first, last});
    first = last;
  }
  held_.clear();
  bytes_.clear();
}

void Outbox::send_from_one_address(std::span<const Held> held) {
  constexpr std::size_t fewest_joined = 4;
  const Endpoint local = held.front().path.local;
  const auto bytes_of = [this](const Held& each) { return std::string_view(bytes_).substr(each.offset, each.size); };
  datagrams_.clear();
  joined_.clear();
  if (order_ == Order::any) joined_.reserve(most_bytes);  // so that it never moves
  while (!held.empty()) {
    const Held& first = held.front();
    const auto like_first = [&](const Held& each) { return each.path == first.path && each.size == first.size; };
    const std::span run(held.begin(), order_ == Order::any ? std::ranges::find_if_not(held, like_first) : held.begin());
    if (run.size() < fewest_joined) {
      datagrams_.push_back({first.path.remote, bytes_of(first)});
      held = held.subspan(1);
      continue;
    }
    const std::size_t start = joined_.size();
    for (const Held& each : run) joined_ += bytes_of(each);
    datagrams_.push_back({first.path.remote, std::string_view(joined_).substr(start), first.size});
    held = held.subspan(run.size());
  }
  transports_.send_datagrams(local, datagrams_);
}

}  // namespace varco::sip
