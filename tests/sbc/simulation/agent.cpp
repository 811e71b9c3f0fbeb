#include "tests/sbc/simulation/agent.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

namespace varco::sbc::test {
namespace {

using namespace std::chrono_literals;
using sip::Method;

constexpr std::string_view fax_line = "m=image 6000 udptl t38\r\n";

std::string audio_line(std::string_view codecs) {
  return fmt::format("m=audio 4000 RTP/AVP {} 101\r\na=fmtp:18 annexb=no\r\na=rtpmap:101 telephone-event/8000\r\n",
                     codecs);
}

std::string with_body(sip::Writer& writer, const std::string& body) {
  if (body.empty()) return writer.finish();
  return writer.finish(body.starts_with("v=0") ? "application/sdp" : "application/dtmf-relay", body);
}

}  // namespace

Agent::Agent(Surroundings& surroundings, const sip::Path& path)
    : around_(surroundings),
      chance_(surroundings.chance),
      path_(path),
      transactions_(surroundings.timers, surroundings.network, [] {}),
      reliable_sender_(surroundings.timers, surroundings.network, 1),
      agenda_(surroundings.timers),
      has_prack_(chance_.percent(60)),
      has_update_(chance_.percent(70)) {
  for (std::uint64_t actions = chance_.below(4); actions > 0; --actions) {
    agenda_.after(chance_.up_to(chance_.percent(70) ? 4s : 20s), [this] { act(); });
  }
  if (chance_.percent(80)) agenda_.after(chance_.up_to(chance_.percent(30) ? 3s : 25s), [this] { hang_up(); });
}

void Agent::call(const std::string& called, const std::string& domain) {
  is_caller_ = true;
  const std::string uri = fmt::format("sip:{}@alfa.it;user=phone", called);
  dialog_ = {.call_id = "call" + next_id(),
             .local_party = fmt::format("<sip:+390212345678@{};user=phone>", domain),
             .remote_party = "<" + uri + ">",
             .local_tag = next_id(),
             .remote = {.target = uri}};
  invite_branch_ = send("INVITE", sdp(audio_line("8 18")), [this](const auto& outcome) { on_invite_outcome(outcome); },
                        {{"P-Asserted-Identity", dialog_.local_party}, {"Supported", has_prack_ ? "100rel" : ""}});
}

void Agent::on_invite_outcome(const sip::Outcome& outcome) {
  if (outcome.status >= 300) return end();
  if (outcome.status == 100) return;
  const sip::Message& response = *outcome.response;
  const auto rseq = sip::reliable_sequence(response);
  if (rseq && *rseq <= rseq_) return;
  sip::learn_from_response(dialog_.remote, response);
  if (rseq) {
    rseq_ = *rseq;
    settled_ = settled_ || !response.body().empty();
    send("PRACK", {}, {}, {{"RAck", fmt::format("{} {} INVITE", *rseq, response.cseq().number)}});
  }
  if (!outcome.success()) return;
  acknowledge(response, {});
  phase_ = Phase::up;
  if (leaving_) hang_up();
}

void Agent::take_call(const sip::Message& invite, bool must_answer) {
  dialog_ = sip::dialog_for_request(invite, next_id());
  invite_ = &transactions_.accept(invite, path_);
  first_answer_ = sdp(audio_line(chance_.percent(70) ? "8" : "18"));
  if (chance_.percent(90))
    agenda_.after(chance_.up_to(chance_.percent(95) ? 100ms : 6s), [this] { progress(100, false); });
  if (chance_.percent(60)) agenda_.after(chance_.soon_or_up_to(2s), [this] { progress(180, false); });
  if (chance_.percent(50)) agenda_.after(chance_.soon_or_up_to(2s), [this] { progress(183, true); });

  const std::array failures{404, 422, 486, 500, 503, 503, 603};
  const int status = must_answer || chance_.percent(85) ? 200 : failures.at(chance_.below(failures.size()));
  const bool rings_for_ever = !must_answer && chance_.percent(3);
  agenda_.after(chance_.soon_or_up_to(6s), [this, status, rings_for_ever] {
    if (rings_for_ever) return progress(180, false);
    conclude(status);
  });
}

void Agent::progress(int status, bool with_sdp) {
  if (invite_ == nullptr || reliable_sender_.awaits_prack()) return;
  if (status == 100 || !has_prack_) return reply(*invite_, status, with_sdp ? first_answer_ : "");
  sip::Writer writer = start_reply(*invite_, status);
  reliable_sender_.mark(writer);
  reliable_sender_.send(*invite_, status, with_body(writer, with_sdp ? first_answer_ : ""), [this] { conclude(500); });
  settled_ = settled_ || with_sdp;
}

void Agent::conclude(int status) {
  if (invite_ == nullptr) return;
  if (status == 200 && reliable_sender_.awaits_prack()) return agenda_.after(100ms, [this] { conclude(200); });
  reliable_sender_.stop();
  const bool with_sdp = status == 200 && (!settled_ || chance_.percent(50));
  reply(*std::exchange(invite_, nullptr), status, with_sdp ? first_answer_ : "");
  if (status != 200) return end();
  phase_ = Phase::up;
}

void Agent::act() {
  const bool early = phase_ == Phase::early;
  if (phase_ == Phase::over || leaving_ || (early && (!settled_ || reliable_sender_.awaits_prack()))) return;
  const auto check = [this](const sip::Outcome& outcome) { end_if_lost(outcome); };
  const std::uint64_t choice = chance_.below(10);
  if (choice == 0) {
    send("OPTIONS", {}, check);
  } else if (choice == 1) {
    send("INFO", "Signal=1\r\n", check);
  } else if (offering_ || their_offer_ != nullptr || transactions_.awaiting_ack() != nullptr) {
    agenda_.after(300ms, [this] { act(); });
  } else if (early || (choice < 5 && has_update_)) {
    offering_ = true;
    send("UPDATE", early ? sdp(audio_line("8")) : new_offer(), [this](const sip::Outcome& outcome) {
      offering_ = false;
      around_.renegotiations += outcome.success() ? 1 : 0;
      end_if_lost(outcome);
    });
  } else {
    reinvite(choice != 9);
  }
}

void Agent::reinvite(bool with_offer) {
  offering_ = true;
  const std::string branch = send("INVITE", with_offer ? new_offer() : "", [this, with_offer](const auto& outcome) {
    if (outcome.provisional()) return;
    offering_ = false;
    if (outcome.status == 491)
      agenda_.after(is_caller_ ? 2100ms + chance_.up_to(1900ms) : chance_.up_to(2s), [this] { act(); });
    if (!outcome.success()) return end_if_lost(outcome);
    ++around_.renegotiations;
    acknowledge(*outcome.response, with_offer ? "" : answer_to(outcome.response->body()));
  });
  if (!chance_.percent(10)) return;
  agenda_.after(chance_.up_to(600ms), [this, branch] {
    if (auto* invite = transactions_.client(branch, Method::invite)) invite->cancel({});
  });
}

void Agent::hang_up() {
  leaving_ = true;
  if (phase_ == Phase::up && transactions_.awaiting_ack() != nullptr && !is_caller_) return;  // until the ACK
  if (phase_ == Phase::up) {
    send("BYE", {});
    end();
  } else if (phase_ == Phase::early && is_caller_) {
    if (!dialog_.remote.tag.empty() && chance_.percent(15)) send("BYE", {});
    transactions_.client(invite_branch_, Method::invite)->cancel({});
  } else if (phase_ == Phase::early) {
    conclude(480);
  }
}

void Agent::end() {
  phase_ = Phase::over;
  if (their_offer_ != nullptr) reply(*std::exchange(their_offer_, nullptr), 487);
}

void Agent::end_if_lost(const sip::Outcome& outcome) {
  if (phase_ == Phase::up && (outcome.status == 408 || outcome.status == 481)) hang_up();
}

bool Agent::receive(const sip::Message& message) {
  const Method method = message.method();
  if (message.is_response()) {
    auto* transaction = transactions_.client(message.via().branch, method);
    if (transaction != nullptr) transaction->on_response(message);
    return transaction != nullptr;
  }
  const bool ours = message.to().tag == dialog_.local_tag;
  auto* invite = transactions_.server(message, Method::invite);
  if (method == Method::ack) {
    if (invite == nullptr) invite = transactions_.invite_server(message.cseq().number);
    if (ours && invite != nullptr && invite->on_ack() && leaving_) hang_up();
  } else if (auto* repeated = transactions_.server(message, method)) {
    repeated->on_repeated_request();
  } else if (method == Method::cancel && invite != nullptr) {
    on_cancel(message, *invite);
  } else if (ours) {
    on_request(transactions_.accept(message, path_));
  } else {
    return false;
  }
  return true;
}

void Agent::on_cancel(const sip::Message& cancel, sip::ServerTransaction& invite) {
  reply(transactions_.accept(cancel, path_), 200);
  if (&invite == invite_) conclude(487);
  if (&invite == their_offer_) reply(*std::exchange(their_offer_, nullptr), 487);
}

void Agent::on_request(sip::ServerTransaction& transaction) {
  const sip::Message request = transaction.request();
  const Method method = request.method();
  if (phase_ == Phase::over) return reply(transaction, 481);
  if (method == Method::prack) return reply(transaction, reliable_sender_.on_prack(request) ? 200 : 481);
  if (!sip::advance_remote_cseq(dialog_.remote, request)) return reply(transaction, 500);
  if (method == Method::invite || (method == Method::update && !request.body().empty())) return on_offer(transaction);
  reply(transaction, 200);
  if (method != Method::bye) return;
  conclude(487);
  end();
}

void Agent::on_offer(sip::ServerTransaction& transaction) {
  if (offering_) return reply(transaction, 491);
  if (their_offer_ != nullptr || (phase_ == Phase::early && transaction.method() == Method::invite)) {
    return reply(transaction, 500);
  }
  their_offer_ = &transaction;
  if (transaction.method() == Method::invite) reply(transaction, 100);
  agenda_.after(chance_.up_to(400ms), [this] {
    sip::ServerTransaction* asked = std::exchange(their_offer_, nullptr);
    if (asked == nullptr) return;
    const std::string offer(asked->request().body());
    if (chance_.percent(15)) return reply(*asked, 488);
    reply(*asked, 200, offer.empty() ? sdp(audio_line("8 18")) : answer_to(offer));
  });
}

std::string Agent::send(std::string_view method, const std::string& body, const sip::OutcomeHandler& handler,
                        const std::vector<sip::Header>& headers) {
  std::string branch = "z9hG4bK" + next_id();
  auto writer = sip::start_request(dialog_, dialog_.remote, {method, ++dialog_.local_cseq, branch}, path_);
  sip::write_contact(writer, path_);
  writer.header("Allow", has_update_ ? "INVITE, UPDATE" : "INVITE").headers(headers);
  transactions_.send({sip::method_named(method), branch, with_body(writer, body), path_}, handler);
  return branch;
}

void Agent::acknowledge(const sip::Message& success, const std::string& sdp) {
  const std::string branch = "z9hG4bK" + next_id();
  auto writer = sip::start_request(dialog_, dialog_.remote, {"ACK", success.cseq().number, branch}, path_);
  transactions_.client(success.via().branch, Method::invite)
      ->acknowledge(success.to().tag, path_, with_body(writer, sdp));
}

sip::Writer Agent::start_reply(sip::ServerTransaction& transaction, int status) {
  sip::Writer writer = transaction.start_response(status, dialog_.local_tag);
  sip::write_contact(writer, path_);
  writer.header("Allow", has_update_ ? "INVITE, UPDATE" : "INVITE");
  return writer;
}

void Agent::reply(sip::ServerTransaction& transaction, int status, const std::string& sdp) {
  transaction.if_unacknowledged([this] { hang_up(); });
  sip::Writer writer = start_reply(transaction, status);
  if (status == 422) writer.header("Min-SE", "3600");
  transaction.respond(status, with_body(writer, sdp));
}

std::string Agent::sdp(std::string_view media) {
  return fmt::format("v=0\r\no=- 1 {0} IN IP4 {1}\r\ns=-\r\nc=IN IP4 {1}\r\nt=0 0\r\n{2}", ++version_,
                     to_string(path_.local.address), media);
}

std::string Agent::new_offer() {
  const std::array<std::string, 5> offers{audio_line("8"), audio_line("18"), audio_line("18 8"),
                                          audio_line("8 18") + "a=sendonly\r\n", std::string(fax_line)};
  return sdp(offers.at(chance_.below(offers.size())));
}

std::string Agent::answer_to(std::string_view offer) {
  const auto has = [&](std::string_view text) { return offer.find(text) != std::string_view::npos; };
  if (has("m=image")) return sdp(fax_line);
  return sdp(audio_line(has("RTP/AVP 18") ? "18" : "8") + (has("a=sendonly") ? "a=recvonly\r\n" : ""));
}

}  // namespace varco::sbc::test
