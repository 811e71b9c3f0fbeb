#pragma once

#include <optional>
#include <string>

#include "sip/dialog/dialog.hpp"
#include "sip/dialog/reliable_provisional.hpp"
#include "sip/transaction/transactions.hpp"
#include "tests/sbc/simulation/chance.hpp"

namespace varco::sbc::test {

struct Surroundings {
  sip::TimerQueue& timers;
  sip::Network& network;
  Chance& chance;
  std::uint64_t ids = 0;
  std::size_t renegotiations = 0;
};

// One end of one dialog that keeps to RFC 3261 and otherwise does as chance has it. It has no supervision of its own:
// if the border forgets it, it believes in its call for ever.
class Agent {
 public:
  // `path` is as the agent sees it.
  Agent(Surroundings& surroundings, const sip::Path& path);

  void call(const std::string& called, const std::string& domain);
  void take_call(const sip::Message& invite, bool must_answer);
  // False if the message is not for this agent.
  bool receive(const sip::Message& message);

  const std::string& call_id() const { return dialog_.call_id; }
  bool believes_in_a_call() const { return phase_ != Phase::over; }
  bool finished() const { return phase_ == Phase::over && transactions_.size() == 0; }

 private:
  enum class Phase : std::uint8_t { early, up, over };

  void on_invite_outcome(const sip::Outcome& outcome);
  void progress(int status, bool with_sdp);
  void conclude(int status);
  void act();
  void reinvite(bool with_offer);
  void hang_up();
  void end();

  void on_cancel(const sip::Message& cancel, sip::ServerTransaction& invite);
  void on_request(sip::ServerTransaction& transaction);
  void on_offer(sip::ServerTransaction& transaction);

  std::string send(std::string_view method, const std::string& body, const sip::OutcomeHandler& handler = {},
                   const std::vector<sip::Header>& headers = {});
  void acknowledge(const sip::Message& success, const std::string& sdp);
  sip::Writer start_reply(sip::ServerTransaction& transaction, int status);
  void reply(sip::ServerTransaction& transaction, int status, const std::string& sdp = {});
  void end_if_lost(const sip::Outcome& outcome);

  std::string sdp(std::string_view media);
  std::string new_offer();
  std::string answer_to(std::string_view offer);
  std::string next_id() { return std::to_string(++around_.ids); }

  Surroundings& around_;
  Chance& chance_;
  sip::Path path_;
  sip::Dialog dialog_;
  sip::Transactions transactions_;
  sip::ReliableSender reliable_sender_;
  Agenda agenda_;
  Phase phase_ = Phase::early;
  bool has_prack_;
  bool has_update_;
  bool is_caller_ = false;
  bool leaving_ = false;
  bool settled_ = false;  // the first offer has its reliable answer
  bool offering_ = false;
  int version_ = 0;
  std::uint32_t rseq_ = 0;
  std::string invite_branch_;
  std::string first_answer_;
  sip::ServerTransaction* invite_ = nullptr;
  sip::ServerTransaction* their_offer_ = nullptr;
};

}  // namespace varco::sbc::test
