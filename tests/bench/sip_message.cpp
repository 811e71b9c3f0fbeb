#include <benchmark/benchmark.h>

#include <string>

#include "sip/message/message.hpp"
#include "sip/message/uri.hpp"
#include "sip/message/writer.hpp"

namespace {

using namespace varco::sip;

const std::string invite =
    "INVITE sip:+390612345678@beta.it;user=phone SIP/2.0\r\n"
    "Via: SIP/2.0/UDP 192.0.2.2:5060;branch=z9hG4bK-5081-1-0\r\n"
    "Max-Forwards: 70\r\n"
    "From: <sip:+390287654321@alfa.it;user=phone>;tag=5081tag1\r\n"
    "To: <sip:+390612345678@beta.it;user=phone>\r\n"
    "Call-ID: 1-5081@192.0.2.2\r\n"
    "CSeq: 1 INVITE\r\n"
    "Contact: <sip:192.0.2.2:5060>\r\n"
    "P-Asserted-Identity: <sip:+390287654321@alfa.it;user=phone>\r\n"
    "Allow: INVITE, ACK, CANCEL, BYE, OPTIONS, PRACK, UPDATE\r\n"
    "Supported: 100rel, timer\r\n"
    "c: application/sdp\r\nContent-Length: 200\r\n\r\n" +
    std::string(200, 'x');

void parse_invite(benchmark::State& state) {
  for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(parse(invite).value());
}
BENCHMARK(parse_invite);

void parse_address(benchmark::State& state) {
  const Message message = parse(invite).value();
  for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(parse_name_addr(message.from().value).value());
}
BENCHMARK(parse_address);

void write_response(benchmark::State& state) {
  const Message message = parse(invite).value();
  const Path arrival{Transport::udp, {}, *parse_endpoint("192.0.2.2:5060")};
  for ([[maybe_unused]] auto turn : state) {
    benchmark::DoNotOptimize(Writer::response(message, arrival, 180, {}, "tag").finish());
  }
}
BENCHMARK(write_response);

}  // namespace
