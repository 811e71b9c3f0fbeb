#include "tests/sbc/support/call_flow.hpp"

#include <stdexcept>

namespace varco::sbc::test {

void CallFlow::TearDown() {
  world.reload(make_config());  // without keepalives
  wait(2h);
  EXPECT_EQ(world.leftovers(), "");
}

Ends CallFlow::offered_call(const Headers& headers) {
  End a = core.call(rome, headers);
  return {std::move(a), beta.expect_call()};
}

Ends CallFlow::ringing_call(const Headers& headers) {
  Ends call = offered_call(headers);
  call.b.reply(180);
  call.a.expect(180);
  return call;
}

Ends CallFlow::offerless_call() {
  End caller = core.prepare_call(rome);
  caller.send(sip::Method::invite);
  End callee = beta.expect_call();
  callee.reply(200, callee.sdp());
  callee.expect(sip::Method::ack);
  caller.expect(200);
  return {std::move(caller), std::move(callee)};
}

Ends CallFlow::answered_call(const Headers& invite_headers, const Headers& answer_headers) {
  Ends call = ringing_call(invite_headers);
  answer(call, answer_headers);
  return call;
}

Ends CallFlow::early_media_call() {
  Ends call = offered_call(with_100rel);
  call.b.reply(183, call.b.sdp(), reliably(1));
  call.b.expect(Method::prack);
  call.b.reply(200);
  call.a.prack(call.a.expect(183));
  call.a.expect(200);
  return call;
}

void CallFlow::answer(Ends& call, const Headers& headers) {
  call.b.reply_to_invite(200, call.b.sdp(), headers);
  call.b.expect(Method::ack);
  call.a.expect(200);
  call.a.ack();
}

void CallFlow::hang_up(End& from, End& to) {
  from.send(Method::bye);
  from.expect(200);
  to.expect(Method::bye);
  to.reply(200);
}

sip::Message CallFlow::reinvite(End& from, End& to, const std::string& offer, const std::string& answer) {
  from.send(Method::invite, offer);
  to.expect(Method::invite);
  to.reply(200, answer);
  to.expect(Method::ack);
  sip::Message success = from.expect(200);
  from.ack();
  return success;
}

media::Bridge CallFlow::bridge() const {
  if (world.relay.bridges().size() != 1) throw std::runtime_error("the relay has not exactly one bridge");
  return world.relay.bridges().front();
}

const CallSummary& CallFlow::record() const {
  if (world.journal.records.size() != 1) throw std::runtime_error("there is not exactly one record");
  return world.journal.records.front();
}

}  // namespace varco::sbc::test
