#include <cstdint>
#include <cstdlib>

#include "policies/routing/route.hpp"
#include "sbc/overload/shedder.hpp"
#include "sbc/overload/triage.hpp"
#include "sip/message/message.hpp"
#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"
#include "sip/message/writer.hpp"

namespace {

using namespace varco::sip;
using varco::sbc::Urgency;

void require(bool holds) {
  if (!holds) std::abort();
}

void read_every_value(const Message& message) {
  parse_uri(message.request_uri());
  for (const HeaderView& header : message.headers()) {
    require(header.value.find_first_of("\r\n") == std::string_view::npos);
    for (const std::string_view value : split_values(header.value)) {
      require(!parameter(without_parameter(value, "tag"), "tag"));
      require(unescape(escape_value(value)) == value);
      const auto address = parse_name_addr(value);
      if (!address) continue;
      uri_header(address->uri, "Reason");
      require(parse_name_addr(quote(unquote(address->display_name)) + " <" + std::string(address->uri.text) + '>')
                  .has_value());
    }
  }
}

// Whatever came in, the answer is one head with one blank line, and to a valid request it is valid too.
void answer(const Message& request, bool valid) {
  const Path arrival{Transport::udp, {}, {{0xc0000201}, 5060}};
  const std::string text = Writer::response(request, arrival, 400, {}, "tag").finish();
  require(text.find("\r\n\r\n") == text.size() - 4);
  const auto response = parse(text);
  if (valid) require(response ? response->call_id() == request.call_id() : response.error().status == 513);
}

// Sorting reads the raw bytes. What it lets be shed or dropped, the parser must see as the same.
void check_sorting(const Message& message, Urgency urgency, bool own_ack) {
  if (own_ack) require(message.method() == Method::ack && !message.to().tag.empty());
  if (urgency != Urgency::new_call) return;
  require(message.method() == Method::invite && message.to().tag.empty());
  require(!varco::policies::is_emergency_uri(message.request_uri()));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::string_view scanned = call_id_of(bytes);
  const Urgency urgency = varco::sbc::triage(bytes, {});
  const bool own_ack = varco::sbc::Shedder::is_own_ack(bytes);
  const auto message = parse(bytes);
  if (!message) {
    if (message.error().request) answer(*message.error().request, false);
    return 0;
  }
  require(scanned == message->call_id());
  check_sorting(*message, urgency, own_ack);
  read_every_value(*message);
  if (message->is_request()) answer(*message, true);
  return 0;
}
