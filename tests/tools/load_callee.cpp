// load_callee.tool IP:PORT answers the calls of load_caller.tool. At SIGTERM it prints, as JSON, how long the INVITEs
// took to arrive.

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <unordered_map>

#include "tests/tools/load/wire.hpp"

namespace load {
namespace {

volatile std::sig_atomic_t stopping = 0;

class Callee {
 public:
  explicit Callee(std::string_view local)
      : local_{local}, contact_{fmt::format("Contact: <sip:{}>\r\n", local)}, socket_{local} {}

  void run() {
    while (stopping == 0) {
      socket_.wait(std::chrono::milliseconds{100});
      socket_.receive([this](const Received& message) { take(message); });
    }
    std::ranges::sort(delays_);
    const auto percentile = [&](std::size_t rank) {
      return delays_.empty() ? 0 : delays_[delays_.size() * rank / 100];
    };
    fmt::print("{{\"invites\": {}, \"median_us\": {}, \"p99_us\": {}}}\n", delays_.size(), percentile(50),
               percentile(99));
  }

 private:
  void take(const Received& request) {
    if (request.status() != 0) return;
    if (request.method() == "INVITE") return on_invite(request);
    if (request.method() == "ACK") return on_ack(request);
    socket_.send(request.source, with_body(response_head(request, "200 OK")));
    if (request.method() == "CANCEL") send_prepared(request);
  }

  void on_invite(const Received& invite) {
    const auto reply = [&](std::string_view status, std::string_view body = {}) {
      socket_.send(invite.source, with_body(response_head(invite, status) + contact_, body));
    };
    if (invite.body.find("a=sendonly") != std::string_view::npos) {
      return reply("200 OK", sdp(host_of(local_), pcma, "a=recvonly\r\n"));
    }
    const std::int64_t digits = leading_number(between(invite.from, calling_prefix, "@"));
    const auto script = static_cast<Script>(digits / stamp_modulus);
    delays_.push_back((stamp_of(invite.arrived) - digits % stamp_modulus + stamp_modulus) % stamp_modulus);

    if (script == Script::busy) return reply("486 Busy Here");
    reply("180 Ringing");
    if (script == Script::cancelled) {
      prepared_[std::string{invite.call_id}] = with_body(response_head(invite, "487 Request Terminated"));
      return;
    }
    if (script == Script::callee_hangs_up) prepared_[std::string{invite.call_id}] = bye_for(invite);
    reply("200 OK", sdp(host_of(local_), script == Script::transcoded ? g729 : pcma));
  }

  void on_ack(const Received& ack) {
    if (!prepared_.empty()) send_prepared(ack);
  }

  std::string bye_for(const Received& invite) const {
    std::string head = fmt::format(
        "BYE {} SIP/2.0\r\nVia: SIP/2.0/UDP {};branch=z9hG4bK{}\r\nMax-Forwards: 70\r\nFrom: {};tag=callee\r\n"
        "To: {}\r\nCall-ID: {}\r\nCSeq: 1 BYE\r\n",
        invite.target(), local_, delays_.size(), invite.to, invite.from, invite.call_id);
    for (const auto route : invite.record_routes) head += fmt::format("Route: {}\r\n", route);
    return with_body(head);
  }

  void send_prepared(const Received& cue) {
    if (const auto found = prepared_.extract(std::string{cue.call_id})) socket_.send(cue.source, found.mapped());
  }

  std::string_view local_;
  std::string contact_;
  Socket socket_;
  std::unordered_map<std::string, std::string> prepared_;  // by Call-ID: what follows the CANCEL or the ACK
  std::vector<std::int64_t> delays_;
};

}  // namespace
}  // namespace load

int main(int count, char** words) {
  try {
    if (count != 2) throw std::invalid_argument{"usage: load_callee.tool IP:PORT"};
    std::signal(SIGTERM, [](int) { load::stopping = 1; });
    load::Callee{words[1]}.run();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
