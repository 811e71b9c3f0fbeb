#include <benchmark/benchmark.h>

#include <string>

#include "sdp/description.hpp"
#include "sip/body/body.hpp"
#include "sip/message/framer.hpp"
#include "sip/message/uri.hpp"

namespace {

using namespace varco::sip;

const std::string invite_head =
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
    "Supported: 100rel, timer\r\n";
const std::string invite = invite_head + "c: application/sdp\r\nContent-Length: 200\r\n\r\n" + std::string(200, 'x');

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

// Text that makes a backtracking reader start again at every byte. Linear time shows as the same bytes per second at
// both sizes.
template <typename Read>
void awkward(benchmark::State& state, std::string text, std::string_view piece, Read read) {
  while (text.size() < static_cast<std::size_t>(state.range(0))) text += piece;
  for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(read(text));
  state.SetBytesProcessed(state.iterations() * state.range(0));
}

bool as_address(const std::string& text) { return parse_name_addr(text).has_value(); }
bool as_header(const std::string& text) { return parse("BYE sip:a SIP/2.0\r\n" + text + "\r\n\r\n").has_value(); }

bool as_multipart(const std::string& text) {
  return parse_body(parse(invite_head + "c: multipart/mixed;boundary=--b\r\n\r\n" + text).value()).has_value();
}

bool as_sdp(const std::string& text) { return varco::sdp::parse(text).has_value(); }

bool as_trickle(const std::string& text) {
  Framer framer;
  for (const char byte : text) {
    framer.append({&byte, 1});
    framer.next();
  }
  return framer.inside_message();
}

BENCHMARK_CAPTURE(awkward, host_alone, "sip:", "a", as_address)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, many_at_signs, "sip:", "a@", as_address)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, open_brackets, "sip:a@", "[a:", as_address)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, via_quotes, "Via: SIP/2.0/UDP a", ";\"<", as_header)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, cseq_zeros, "CSeq: ", "0", as_header)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, folds, "To: ", "\r\n a", as_header)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, near_boundaries, "", "\n----bb", as_multipart)->Arg(8000)->Arg(64000);
BENCHMARK_CAPTURE(awkward, sdp_formats, "v=0\r\nm=audio 1 RTP/AVP", " 8", as_sdp)->Arg(2000)->Arg(16000);
BENCHMARK_CAPTURE(awkward, byte_by_byte, "", "a\r\n", as_trickle)->Arg(8000)->Arg(64000);

}  // namespace
