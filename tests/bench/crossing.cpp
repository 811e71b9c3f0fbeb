// What identities, headers, causes and ISUP cost one call: INVITE, 180, 200 and BYE, from messages already parsed.
#include "policies/crossing/crossing.hpp"

#include <benchmark/benchmark.h>

#include <string>
#include <vector>

#include "sip/isup/parameters.hpp"

namespace {

using namespace varco;
using policies::Profile;
using policies::Side;

struct Parsed {
  sip::Message message;
  std::vector<sip::Part> parts;

  policies::Received received() const { return {message, parts}; }
};

Parsed parsed(sip::Writer writer, std::string_view cseq, Profile sender, std::string_view isup_hex) {
  writer.header("Via", "SIP/2.0/UDP 192.0.2.2:5060;branch=z9hG4bK-5081-1-0").header("Max-Forwards", 70);
  writer.header("From", "<sip:+390212345678@alfa.it;user=phone>;tag=1").header("Call-ID", "1-5081@192.0.2.2");
  writer.header("To", "<sip:+390612345678@alfa.it;user=phone>").header("CSeq", cseq);
  writer.header("Contact", "<sip:192.0.2.2:5060>").header("Allow", "INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE");
  Parsed result{sip::parse(writer.finish()).value(), {}};
  if (sender == Profile::sip_i) {
    result.parts.push_back(sip::make_part("application/ISUP; version=itu-t92+", sip::isup::from_hex(isup_hex).value()));
  }
  return result;
}

void call(benchmark::State& state, Profile from, Profile to) {
  const policies::CrossingSettings caller{.profile = from};
  const policies::CrossingSettings callee{.profile = to};
  const policies::Parties parties{"alfa.it", {&caller, true, false, "alfa.it"}, {&callee, false, false, "beta.it"}};
  const policies::Routed routed{.called = "+390612345678", .calling = "+390212345678", .number = "+390612345678"};
  auto request = sip::Writer::request("INVITE", "sip:+390612345678@alfa.it;user=phone");
  request.header("P-Asserted-Identity", "<sip:+390212345678@alfa.it;user=phone>");
  const Parsed invite = parsed(request, "1 INVITE", from, "010020010a00020a0804909360214365870a08041393202143658700");
  const Parsed ringing = parsed(sip::Writer::response(180), "1 INVITE", to, "06161400");
  const Parsed answer = parsed(sip::Writer::response(200), "1 INVITE", to, "0900");
  const Parsed bye = parsed(sip::Writer::request("BYE", "sip:192.0.2.1"), "2 BYE", from, "0c0200028090");
  policies::Findings findings;
  for ([[maybe_unused]] auto turn : state) {
    policies::CrossingState crossing;
    benchmark::DoNotOptimize(cross_invite(crossing, parties, invite.received(), routed, findings).value());
    for (const Parsed* response : {&ringing, &answer}) {
      benchmark::DoNotOptimize(cross_response(crossing, parties, Side::callee, response->received(), true, findings));
    }
    benchmark::DoNotOptimize(cross_request(crossing, parties, Side::caller, bye.received(), findings));
    // Allow goes into the INVITE and both responses.
    for (const auto* peer : {&callee, &caller, &caller}) benchmark::DoNotOptimize(allowed_methods(*peer));
  }
  if (!findings.empty()) state.SkipWithError(findings.front().detail.c_str());
}
BENCHMARK_CAPTURE(call, plain, Profile::sip, Profile::sip);
BENCHMARK_CAPTURE(call, to_sip_i, Profile::sip, Profile::sip_i);
BENCHMARK_CAPTURE(call, from_sip_i, Profile::sip_i, Profile::sip);
BENCHMARK_CAPTURE(call, sip_i_transit, Profile::sip_i, Profile::sip_i);

}  // namespace
