// Any bytes as an ISUP body: through the codec, and through each kind of SIP message from a SIP-I peer.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <vector>

#include "policies/crossing/crossing.hpp"
#include "sip/isup/describe.hpp"
#include "sip/isup/message.hpp"

namespace {

using namespace varco;
namespace isup = sip::isup;

void require(bool holds) {
  if (!holds) std::abort();
}

void check_codec(std::string_view bytes) {
  require(std::ranges::all_of(isup::describe(bytes).line(), [](char c) { return c >= ' ' && c <= '~'; }));
  const auto message = isup::Message::decode(bytes);
  if (!message) return;
  require(message->encode() == bytes);
  if (!message->is_known()) return;
  const isup::Message rebuilt(message->type(), {message->parameters().begin(), message->parameters().end()});
  const auto again = isup::Message::decode(rebuilt.encode());
  require(again && std::ranges::equal(again->parameters(), message->parameters()));
}

sip::Message carrier(const std::string& start_line, const std::string& method) {
  return sip::parse(start_line +
                    "\r\nVia: SIP/2.0/UDP a.example;branch=z9hG4bK1\r\nFrom: <tel:+390212345678>;tag=1\r\n" +
                    "To: <tel:+390612345678>\r\nCall-ID: c\r\nMax-Forwards: 70\r\nCSeq: 1 " + method + "\r\n\r\n")
      .value();
}

// What we send is well formed, though added digits may take it past the length that we accept ourselves.
void check_sent(const policies::Content& content) {
  for (const sip::Part& part : content.parts) {
    require(part.content.size() > isup::max_message_bytes || isup::Message::decode(part.content).has_value());
  }
}

void check_crossing(std::string_view bytes, const policies::CrossingSettings& other, bool international) {
  static const sip::Message invite = carrier("INVITE tel:+390612345678 SIP/2.0", "INVITE");
  static const std::vector requests{carrier("INFO sip:a SIP/2.0", "INFO"), carrier("BYE sip:a SIP/2.0", "BYE")};
  static const std::vector responses{carrier("SIP/2.0 183 A", "INVITE"), carrier("SIP/2.0 180 A", "INVITE"),
                                     carrier("SIP/2.0 200 A", "INVITE"), carrier("SIP/2.0 486 A", "INVITE")};
  const policies::CrossingSettings sip_i{.profile = policies::Profile::sip_i};
  const policies::Party sender{&sip_i, false, international, "beta.it"};
  const policies::Party receiver{&other, true, false, "alfa.it"};
  const std::vector parts{sip::make_part("application/ISUP", std::string(bytes))};
  policies::CrossingState state;
  policies::Findings findings;

  const policies::Routed routed{"+39C600612340612345678", international ? "" : "+390212345678"};
  if (const auto out = cross_invite(state, {"alfa.it", sender, receiver}, {invite, parts}, routed, findings))
    check_sent(out->content);
  const policies::Parties backwards{"alfa.it", receiver, sender};
  for (const auto& response : responses) {
    check_sent(cross_response(state, backwards, policies::Side::callee, {response, parts}, true, findings).content);
  }
  for (const auto& request : requests) {
    check_sent(cross_request(state, backwards, policies::Side::callee, {request, parts}, findings).content);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  check_codec(bytes);
  check_crossing(bytes, {}, false);
  check_crossing(bytes, {.profile = policies::Profile::sip_i}, true);
  check_crossing(bytes,
                 {.profile = policies::Profile::sip_i,
                  .isup_numbers = policies::IsupNumbers::national,
                  .isup_national_codes = std::vector<std::uint8_t>{0xE2},
                  .trusted = false},
                 false);
  return 0;
}
