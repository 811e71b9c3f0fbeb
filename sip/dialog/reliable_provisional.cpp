#include "sip/dialog/reliable_provisional.hpp"

#include <utility>

#include "sip/message/syntax.hpp"
#include "sip/transaction/timing.hpp"

namespace varco::sip {

bool supports_reliable_provisionals(const Message& invite) {
  return invite.has_token("Supported", "100rel") || invite.has_token("Require", "100rel");
}

std::optional<std::uint32_t> reliable_sequence(const Message& response) {
  if (response.status() == 100 || !response.has_token("Require", "100rel")) return std::nullopt;
  return parse_number(response.header("RSeq").value_or(""));
}

ReliableSender::ReliableSender(TimerQueue& timers, Network& network, std::uint32_t first_rseq)
    : response_(timers, network), give_up_(timers), next_rseq_(first_rseq) {}

void ReliableSender::mark(Writer& response) { response.header("Require", "100rel").header("RSeq", next_rseq_++); }

void ReliableSender::send(ServerTransaction& invite, int status, std::string response,
                          std::function<void()> never_acknowledged) {
  invite_cseq_ = invite.cseq();
  unacknowledged_ = true;
  response_.keep(response_path(invite.request(), invite.arrival()), response);
  response_.repeat(timing::t1, timing::timeout);
  give_up_.start(timing::timeout, std::move(never_acknowledged));
  invite.respond(status, std::move(response));
}

bool ReliableSender::on_prack(const Message& prack) {
  const auto rack = split_values(prack.header("RAck").value_or(""), ' ');
  const bool matches = unacknowledged_ && rack.size() == 3 && parse_number(rack[0]) == next_rseq_ - 1 &&
                       parse_number(rack[1]) == invite_cseq_ && rack[2] == "INVITE";
  if (!matches) return false;
  unacknowledged_ = false;
  stop();
  return true;
}

void ReliableSender::stop() {
  response_.forget();
  give_up_.stop();
}

}  // namespace varco::sip
