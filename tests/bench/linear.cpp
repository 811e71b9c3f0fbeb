// Input that could make a reader start again at every byte. Linear time shows as the same bytes per second at both
// sizes.
#include <benchmark/benchmark.h>

#include <sstream>
#include <string>

#include "sbc/config/load.hpp"
#include "sbc/numbers/list_reader.hpp"
#include "sdp/description.hpp"
#include "sip/body/body.hpp"
#include "sip/isup/describe.hpp"
#include "sip/message/framer.hpp"
#include "sip/message/uri.hpp"

namespace {

using namespace varco::sip;

template <typename Read>
void awkward(benchmark::State& state, std::string text, std::string_view piece, Read read) {
  while (text.size() < static_cast<std::size_t>(state.range(0))) text += piece;
  for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(read(text));
  state.SetBytesProcessed(state.iterations() * state.range(0));
}

bool as_address(const std::string& text) { return parse_name_addr(text).has_value(); }
bool as_header(const std::string& text) { return parse("BYE sip:a SIP/2.0\r\n" + text + "\r\n\r\n").has_value(); }

bool as_multipart(const std::string& text) {
  static const std::string head =
      "INFO sip:a SIP/2.0\r\nVia: SIP/2.0/UDP a;branch=z9hG4bK1\r\nFrom: <sip:a>;tag=1\r\nTo: <sip:b>\r\nCall-ID: c\r\n"
      "CSeq: 1 INFO\r\nMax-Forwards: 70\r\nc: multipart/mixed;boundary=--b\r\n\r\n";
  return parse_body(parse(head + text).value()).has_value();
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

bool as_isup(const std::string& text) { return !isup::describe(text + '\0').line().empty(); }

bool as_list(const std::string& text) {
  std::istringstream in(text);
  return varco::sbc::read_list(varco::sbc::NumberList::ported, in, false).problem_count == 0;
}

bool as_configuration(const std::string& text) { return varco::sbc::parse_config(text + "0]}").config != nullptr; }

BENCHMARK_CAPTURE(awkward, host_alone, "sip:", "a", as_address)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, many_at_signs, "sip:", "a@", as_address)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, open_brackets, "sip:a@", "[a:", as_address)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, via_quotes, "Via: SIP/2.0/UDP a", ";\"<", as_header)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, cseq_zeros, "CSeq: ", "0", as_header)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, folds, "To: ", "\r\n a", as_header)->Arg(1000)->Arg(8000);
BENCHMARK_CAPTURE(awkward, near_boundaries, "", "\n----bb", as_multipart)->Arg(8000)->Arg(64000);
BENCHMARK_CAPTURE(awkward, sdp_maps, "v=0\r\nc=IN IP4 192.0.2.2\r\nm=audio 2 RTP/AVP 8\r\n", "a=rtpmap:8 PCMA/8000\r\n",
                  as_sdp)
    ->Arg(1000)
    ->Arg(8000);
BENCHMARK_CAPTURE(awkward, byte_by_byte, "", "a\r\n", as_trickle)->Arg(8000)->Arg(64000);
BENCHMARK_CAPTURE(awkward, isup_parameters, "\x09\x01", "\xE2\x01\x01", as_isup)->Arg(120)->Arg(960);
BENCHMARK_CAPTURE(awkward, csv_same_number, "number,op_id\n", "0212340001,203\n", as_list)->Arg(80000)->Arg(640000);
BENCHMARK_CAPTURE(awkward, csv_open_quotes, "number,op_id\n", "\"02,\"\"\n", as_list)->Arg(80000)->Arg(640000);
BENCHMARK_CAPTURE(awkward, csv_empty_rows, "number,op_id\n", ",\n", as_list)->Arg(80000)->Arg(640000);
BENCHMARK_CAPTURE(awkward, json_wrong_values, R"({"default_route":[)", "0,", as_configuration)->Arg(2000)->Arg(16000);
BENCHMARK_CAPTURE(awkward, json_objects, R"({"default_route":[)", "{},", as_configuration)->Arg(3000)->Arg(24000);

}  // namespace
