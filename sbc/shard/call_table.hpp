#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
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
  std::size_t legs_with(std::string_view call_id) const;
  Call* answered_call(const CallSummary& call) const;

  bool reviews_due() const { return !to_review_.empty(); }
  void review();

  const auto& calls() const { return calls_; }
  void for_each_leg(const std::function<void(Leg&)>& visit) const;

  void add(Leg& leg) override;
  void remove(Leg& leg) override;
  void review_later(Call& call) override { to_review_.push_back(&call); }

 private:
  // The legs whose Call-ID has the same hash.
  std::span<Leg* const> candidates(std::string_view call_id) const;

  // Flat and keyed by hash, so that neither a search nor growth reads other calls, which are out of the cache.
  boost::unordered_flat_map<std::size_t, boost::container::small_vector<Leg*, 1>> legs_;
  boost::unordered_flat_map<const Call*, std::unique_ptr<Call>> calls_;
  std::vector<Call*> to_review_;
};

}  // namespace varco::sbc
