#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "sbc/call/call.hpp"
#include "sbc/call/environment.hpp"

namespace varco::sbc {

// Owns the calls of a shard, and finds their legs by Call-ID. One Call-ID can have several: a caller that tries again
// keeps its own, and a proxy can bring one of ours back.
class CallTable final : public CallRegistry {
 public:
  // Past this many legs under one Call-ID, a new INVITE with it is refused.
  static constexpr std::size_t max_legs_per_call_id = 64;

  Call& open(Environment& environment, std::shared_ptr<const Config> config);
  void clear();
  void destroy(Call& call);

  Leg* leg_for(const sip::Message& message, const sip::Path& path) const;
  // RFC 3261 §8.2.2.2: whether `invite` is one that we are still answering, come by another way.
  bool is_merged(const sip::Message& invite) const;
  std::size_t legs_with(std::string_view call_id) const { return legs_.count(call_id); }

  bool reviews_due() const { return !to_review_.empty(); }
  void review();

  const auto& calls() const { return calls_; }
  const auto& legs() const { return legs_; }

  void add(Leg& leg) override;
  void remove(Leg& leg) override;
  void review_later(Call& call) override { to_review_.push_back(&call); }

 private:
  std::unordered_multimap<std::string_view, Leg*> legs_;  // the keys are the legs' own
  std::unordered_map<const Call*, std::unique_ptr<Call>> calls_;
  std::vector<Call*> to_review_;
};

}  // namespace varco::sbc
