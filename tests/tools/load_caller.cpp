// load_caller.tool LOCAL BORDER KIND CALLS RATE TALK_MS places calls to load_callee.tool through a border, for a small
// part of SIPp's CPU. KIND is plain (the flow of tests/e2e/sipp), emergency, mixed or probe (OPTIONS).
// It prints "placed" once every call has had its first answer, and at the end what became of them, as JSON.

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <deque>
#include <queue>
#include <span>

#include "tests/tools/load/wire.hpp"

namespace load {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr Microseconds t1 = 500ms;
constexpr int most_repeats = 3;  // a request that has no answer after 7.5 s has failed

struct Plan {
  std::string_view called;
  Script script = Script::plain;
};

std::vector<Plan> plans_of(std::string_view kind) {
  if (kind == "plain") return {{"0612345678"}};
  if (kind == "emergency") return {{"112"}};
  if (kind == "probe") return {{"border", Script::probe}};
  if (kind != "mixed") throw std::invalid_argument{"KIND is plain, emergency, mixed or probe"};
  return {{"0612345678"},
          {"+393351234567"},
          {"0033123456789"},
          {"112"},
          {"0612345678", Script::busy},
          {"0612345678", Script::cancelled},
          {"0612345678", Script::held},
          {"0612345678", Script::callee_hangs_up},
          {"0612345678", Script::transcoded},
          {"2", Script::misdialled}};
}

enum class Stage : std::uint8_t { inviting, cancelling, holding, talking, leaving, ended };

struct Call {
  Stage stage = Stage::inviting;
  bool placed = false;
  int repeats = 0;
  int cseq = 1;
  std::int64_t stamp = 0;
  Clock::time_point started, due;
  std::string pending;             // the request to repeat
  std::string target, to, routes;  // once answered
};

class Caller {
 public:
  explicit Caller(std::span<char*> words)
      : local_{words[1]},
        border_{words[2]},
        plans_{plans_of(words[3])},
        total_{std::stoul(words[4])},
        rate_{std::stod(words[5])},
        talk_{std::stol(words[6])},
        socket_{local_} {}

  void run() {
    while (ended_ < total_) {
      const bool heard = socket_.receive([this](const Received& message) { take(message); });
      now_ = Clock::now();
      for (int burst = 0; burst < 32 && next_start() <= now_; ++burst) start_call();
      run_timers();
      const auto next = std::min(next_start(), timers_.empty() ? now_ + 1s : timers_.top().first);
      if (!heard && next > now_) socket_.wait(std::chrono::ceil<Microseconds>(next - now_));
    }
    fmt::print(
        "{{\"completed\": {}, \"shed\": {}, \"failed\": {}, \"repeats\": {}, \"slowest_ms\": {}, \"offered_rate\": {}, "
        "\"answered_by_second\": [{}]}}\n",
        total_ - shed_ - failed_, shed_, failed_, repeats_, slowest_ / 1ms,
        static_cast<double>(total_) / std::chrono::duration<double>(last_start_ - begun_ + 1s / rate_).count(),
        fmt::join(answered_by_second_, ", "));
  }

 private:
  std::size_t started() const { return first_ + calls_.size(); }
  Call* find(std::size_t number) { return number >= first_ && number < started() ? &calls_[number - first_] : nullptr; }
  const Plan& plan(std::size_t number) const { return plans_[number % plans_.size()]; }

  Clock::time_point next_start() const {
    if (started() == total_) return Clock::time_point::max();
    return begun_ + std::chrono::duration_cast<Clock::duration>(1s / rate_ * started());
  }

  // `branch` tells the transactions of one CSeq apart.
  std::string head(std::size_t number, std::string_view method, std::string_view to, char branch = 'a') {
    const Call& call = *find(number);
    const std::string dialled = fmt::format("sip:{}@alfa.it;user=phone", plan(number).called);
    std::string text = fmt::format(
        "{0} {1} SIP/2.0\r\nVia: SIP/2.0/UDP {2};branch=z9hG4bK{3}-{4}-{5}{6}\r\n{7}Max-Forwards: 70\r\n"
        "From: {8};tag={3}a{4}\r\nTo: {9}\r\nCall-ID: {4}-{3}@load\r\nCSeq: {5} {0}\r\n",
        method, call.target.empty() ? dialled : call.target, local_, run_, number, call.cseq, branch, call.routes,
        identity(number), to.empty() ? "<" + dialled + ">" : std::string{to});
    if (method == "INVITE") {
      fmt::format_to(std::back_inserter(text),
                     "Contact: <sip:{}>\r\nP-Asserted-Identity: {}\r\n"
                     "Allow: INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE\r\n",
                     local_, identity(number));
    }
    return text;
  }

  std::string identity(std::size_t number) {
    return fmt::format("<sip:{}{}{:07}@alfa.it;user=phone>", calling_prefix, static_cast<int>(plan(number).script),
                       find(number)->stamp);
  }

  void start_call() {
    const std::size_t number = started();
    last_start_ = now_;
    calls_.push_back({.stamp = stamp_of(std::chrono::system_clock::now()), .started = now_});
    const Script script = plan(number).script;
    if (script == Script::probe) return request(number, Stage::leaving, with_body(head(number, "OPTIONS", {})));
    const std::string offer = sdp(host_of(local_), script == Script::transcoded ? pcma : both_codecs);
    request(number, Stage::inviting, with_body(head(number, "INVITE", {}), offer));
  }

  void request(std::size_t number, Stage stage, std::string message) {
    socket_.send(border_address_, message);
    wait_in(number, stage, t1);
    find(number)->pending = std::move(message);
  }

  void wait_in(std::size_t number, Stage stage, Microseconds time) {
    Call& call = *find(number);
    call.stage = stage;
    call.repeats = 0;
    call.pending = std::string{};
    call.due = Clock::now() + time;
    timers_.emplace(call.due, number);
  }

  void run_timers() {
    while (!timers_.empty() && timers_.top().first <= now_) {
      const auto [due, number] = timers_.top();
      timers_.pop();
      Call* call = find(number);
      if (call != nullptr && call->due == due && call->stage != Stage::ended) on_timer(number, *call);
    }
    for (; !calls_.empty() && calls_.front().stage == Stage::ended; ++first_) calls_.pop_front();
  }

  void on_timer(std::size_t number, Call& call) {
    if (call.stage == Stage::talking && plan(number).script != Script::callee_hangs_up) {
      ++call.cseq;
      return request(number, Stage::leaving, with_body(head(number, "BYE", call.to)));
    }
    if (call.repeats == most_repeats) return fail(call, "no answer");
    if (!call.pending.empty()) {
      socket_.send(border_address_, call.pending);
      ++repeats_;
    }
    call.due = now_ + t1 * (2 << call.repeats++);
    timers_.emplace(call.due, number);
  }

  void take(const Received& message) {
    if (message.status() == 0) socket_.send(message.source, with_body(response_head(message, "200 OK")));
    const auto number = static_cast<std::size_t>(leading_number(message.call_id));
    Call* call = message.call_id.ends_with(call_id_end_) ? find(number) : nullptr;
    if (call == nullptr || call->stage == Stage::ended) return;
    if (message.status() == 0) {
      if (message.method() != "BYE") return;
      return plan(number).script == Script::callee_hangs_up ? end(*call) : fail(*call, "released by the border");
    }
    if (leading_number(message.cseq) != call->cseq || message.method() == "CANCEL") return;
    if (message.status() < 200) return on_progress(number, *call, message.status());
    if (call->stage == Stage::leaving) return message.status() == 200 ? end(*call) : fail(*call, message.start);
    if (message.status() == 200) return on_answer(number, *call, message);
    on_refusal(number, *call, message);
  }

  void on_progress(std::size_t number, Call& call, int status) {
    if (call.stage != Stage::inviting) return;
    call.pending.clear();
    if (status == 180 && plan(number).script == Script::cancelled) {
      request(number, Stage::cancelling, with_body(head(number, "CANCEL", {})));
    }
  }

  void on_answer(std::size_t number, Call& call, const Received& answer) {
    const bool first = call.stage == Stage::inviting;
    if (first) {
      call.target = answer.target();
      call.to = answer.to;
      for (const auto route : answer.record_routes) call.routes.insert(0, fmt::format("Route: {}\r\n", route));
      const auto second = static_cast<std::size_t>((Clock::now() - begun_) / 1s);
      answered_by_second_.resize(std::max(answered_by_second_.size(), second + 1));
      ++answered_by_second_[second];
      mark_placed(call);
    }
    socket_.send(border_address_, with_body(head(number, "ACK", call.to, 'b')));
    const Script script = plan(number).script;
    if (script == Script::busy || script == Script::cancelled || script == Script::misdialled) {
      return fail(call, "answered");
    }
    if (first && script == Script::held) {
      ++call.cseq;
      const std::string offer = sdp(host_of(local_), pcma, "a=sendonly\r\n");
      return request(number, Stage::holding, with_body(head(number, "INVITE", call.to), offer));
    }
    if (call.stage != Stage::talking) wait_in(number, Stage::talking, talk_);
  }

  void on_refusal(std::size_t number, Call& call, const Received& refusal) {
    socket_.send(border_address_, with_body(head(number, "ACK", refusal.to)));
    const Script script = plan(number).script;
    const int status = refusal.status();
    const bool shed = status == 503 && call.stage == Stage::inviting;
    const bool scripted = (script == Script::busy && status == 486) || (script == Script::cancelled && status == 487) ||
                          (script == Script::misdialled && status < 500);
    shed_ += shed ? 1 : 0;
    return shed || scripted ? end(call) : fail(call, refusal.start);
  }

  void mark_placed(Call& call) {
    if (std::exchange(call.placed, true)) return;
    slowest_ = std::max(slowest_, Clock::now() - call.started);
    if (++placed_ < total_) return;
    std::puts("placed");
    std::fflush(stdout);
  }

  void fail(Call& call, std::string_view why) {
    constexpr std::size_t explained = 5;
    if (++failed_ <= explained)
      fmt::print(stderr, "a call failed at stage {}: {}\n", static_cast<int>(call.stage), why);
    end(call);
  }

  void end(Call& call) {
    mark_placed(call);
    call = {.stage = Stage::ended};
    ++ended_;
  }

  const std::string_view local_, border_;
  const std::vector<Plan> plans_;
  const std::size_t total_;
  const double rate_;
  const std::chrono::milliseconds talk_;
  const sockaddr_in border_address_ = address_of(border_);
  const int run_ = getpid();
  const std::string call_id_end_ = fmt::format("-{}@load", run_);
  Socket socket_;

  const Clock::time_point begun_ = Clock::now();
  Clock::time_point now_, last_start_;
  std::deque<Call> calls_;  // from number `first_` on
  std::size_t first_ = 0;
  using Timer = std::pair<Clock::time_point, std::size_t>;
  std::priority_queue<Timer, std::vector<Timer>, std::greater<>> timers_;

  std::size_t placed_ = 0, ended_ = 0, shed_ = 0, failed_ = 0, repeats_ = 0;
  Clock::duration slowest_{};
  std::vector<std::size_t> answered_by_second_;
};

}  // namespace
}  // namespace load

int main(int count, char** words) {
  try {
    if (count != 7) throw std::invalid_argument{"usage: load_caller.tool LOCAL BORDER KIND CALLS RATE TALK_MS"};
    load::Caller{{words, static_cast<std::size_t>(count)}}.run();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
