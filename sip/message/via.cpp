#include "sip/message/via.hpp"

#include <algorithm>

#include "sip/message/host_port.hpp"
#include "sip/message/syntax.hpp"

namespace varco::sip {
namespace {

// "SIP / 2.0 / UDP host:port". Any version is read: RFC 4475 §3.1.2.16 wants an answer to SIP/7.0.
bool read_protocol_and_sender(std::string_view text, Via& via) {
  const std::string_view protocol = take_item(text, '/');
  const std::string_view version = take_item(text, '/');
  if (!is_token(protocol) || !is_token(version)) return false;
  text = trim(text);
  via.transport = {text.begin(), std::ranges::find_if(text, [](char c) { return c == ' ' || c == '\t'; })};
  via.sent_by = trim(text.substr(via.transport.size()));
  const auto sender = read_host_port(via.sent_by);
  if (!sender) return false;
  via.host = sender->host;
  via.port = sender->port;
  return is_token(via.transport);
}

}  // namespace

bool read_via(std::string_view value, Via& via) {
  via.value = value;
  bool well_formed = read_protocol_and_sender(take_item(value, ';'), via);
  while (!value.empty()) {
    std::string_view item = take_item(value, ';');
    const std::string_view name = take_item(item, '=');
    if (name.empty()) well_formed = false;
    if (equals_ignoring_case(name, "rport")) via.rport = true;
    if (equals_ignoring_case(name, "branch") && via.branch.empty()) via.branch = trim(item);
  }
  return well_formed;
}

}  // namespace varco::sip
