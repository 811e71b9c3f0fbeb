#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "policies/decision.hpp"
#include "sbc/call/call_summary.hpp"
#include "sip/net/path.hpp"

namespace varco::sip {
class Message;
class Network;
}  // namespace varco::sip

namespace varco::sbc {

class Observer;
struct Config;
struct Peer;

// Refuses new calls for overload without a transaction (RFC 3261 §8.2.7), which is a small part of the cost of a
// refusal by the shard. Not thread-safe.
class Shedder {
 public:
  Shedder(std::shared_ptr<const Config> config, sip::Network& network, Observer& observer, std::uint64_t seed);

  void reconfigure(std::shared_ptr<const Config> config);

  // Answers 503, or the status agreed with that peer. False if the message is no INVITE that can be answered, and so is
  // left to the shard.
  bool shed(const sip::Path& path, std::string_view invite, WallTime now);

  // Whether this very message was shed lately. Its repeat must be too, as the caller may have given the call up.
  bool has_shed(std::string_view invite) const;
  // Whether the message is the ACK of one of our refusals, and so needs no more work.
  static bool is_own_ack(std::string_view message);

  std::uint64_t calls_shed() const { return calls_shed_; }

 private:
  // What all refusals to one peer share: the text before and after the headers that a response repeats.
  struct Answer {
    int status = 0;
    std::string status_line;
    std::string ending;
  };

  const Answer& answer_for(const Peer& peer);
  void report(const Peer& peer, const sip::Message& invite, int status, WallTime now);

  std::shared_ptr<const Config> config_;
  sip::Network& network_;
  Observer& observer_;
  const policies::Refusal refusal_;
  std::mt19937_64 call_ids_;
  std::vector<std::size_t> recent_;  // hashes, each in the slot that it names; empty until the first overload
  std::uint64_t calls_shed_ = 0;
  std::map<std::size_t, Answer> answers_;  // by the peer's index
  // Of one refusal; members so as to keep their memory.
  std::string tag_;
  std::string response_;
  CallSummary attempt_;
};

}  // namespace varco::sbc
