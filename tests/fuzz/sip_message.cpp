#include <cstdint>
#include <cstdlib>

#include "sip/message/message.hpp"
#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"
#include "sip/message/writer.hpp"

namespace {

using namespace varco::sip;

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

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::string_view scanned = call_id_of(bytes);
  const auto message = parse(bytes);
  if (!message) {
    if (message.error().request) answer(*message.error().request, false);
    return 0;
  }
  require(scanned == message->call_id());
  read_every_value(*message);
  if (message->is_request()) answer(*message, true);
  return 0;
}
