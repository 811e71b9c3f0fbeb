#include "sbc/shard/held_messages.hpp"

#include <utility>

namespace varco::sbc {

void HeldMessages::hold(const sip::Path& path, std::string_view bytes, SteadyTime now) {
  messages_.push_back({path, std::string(bytes), now});
  bytes_ += sizeof(Message) + bytes.size();
  trim(now);
}

std::deque<HeldMessages::Message> HeldMessages::take(SteadyTime now) {
  trim(now);
  bytes_ = 0;
  return std::exchange(messages_, {});
}

void HeldMessages::trim(SteadyTime now) {
  while (!messages_.empty() && (bytes_ > most_bytes || now - messages_.front().arrived > longest_wait)) {
    bytes_ -= sizeof(Message) + messages_.front().bytes.size();
    messages_.pop_front();
  }
}

}  // namespace varco::sbc
