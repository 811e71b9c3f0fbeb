#include "sip/dialog/dialog.hpp"

#include <algorithm>
#include <utility>

#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"
#include "sip/transaction/via.hpp"

namespace varco::sip {
namespace {

std::vector<std::string> record_route(const Message& message) {
  const auto values = message.values("Record-Route");
  return {values.begin(), values.end()};
}

// A URI's headers are not allowed in a Request-URI (RFC 3261 §19.1.1).
std::string_view as_request_uri(const Uri& uri) {
  return uri.headers.empty() ? uri.text : uri.text.substr(0, uri.text.size() - uri.headers.size() - 1);
}

std::optional<Uri> first_route(const RemoteEnd& remote) {
  if (remote.route_set.empty()) return std::nullopt;
  const auto route = parse_name_addr(remote.route_set.front());
  return route ? std::optional(route->uri) : std::nullopt;
}

void write_party(Writer& writer, std::string_view name, std::string_view party, std::string_view tag) {
  writer.header(name, {party, tag.empty() ? "" : ";tag=", tag});
}

}  // namespace

Dialog dialog_for_request(const Message& invite, std::string local_tag) {
  Dialog dialog{
      .call_id = std::string(invite.call_id()),
      .local_party = std::string(invite.to().value),
      .remote_party = without_parameter(invite.from().value, "tag"),
      .local_tag = std::move(local_tag),
      .remote = {
          .tag = std::string(invite.from().tag), .route_set = record_route(invite), .cseq = invite.cseq().number}};
  refresh_target(dialog.remote, invite);
  if (dialog.remote.target.empty()) dialog.remote.target = invite.from().uri;  // RFC 2543 needed no Contact
  return dialog;
}

void learn_from_response(RemoteEnd& remote, const Message& response) {
  remote.tag = response.to().tag;
  remote.route_set = record_route(response);
  std::ranges::reverse(remote.route_set);
  refresh_target(remote, response);
}

void refresh_target(RemoteEnd& remote, const Message& message) {
  if (const auto value = message.first_value("Contact")) {
    if (const auto contact = parse_name_addr(*value)) remote.target = as_request_uri(contact->uri);
  }
  if (message.header("Allow")) remote.allows_update = message.has_token("Allow", "UPDATE");
  if (message.method() == Method::update) remote.allows_update = true;
}

bool advance_remote_cseq(RemoteEnd& remote, const Message& request) {
  if (remote.cseq && request.cseq().number <= *remote.cseq) return false;
  remote.cseq = request.cseq().number;
  return true;
}

std::optional<Endpoint> next_hop(const RemoteEnd& remote) {
  const auto uri = remote.route_set.empty() ? parse_uri(remote.target) : first_route(remote);
  const auto address = uri ? parse_ipv4(uri->host) : std::nullopt;
  if (!address) return std::nullopt;
  return Endpoint{*address, uri->port};
}

Writer start_request(const Dialog& dialog, const RemoteEnd& remote, const RequestLine& line, const Path& path) {
  const auto route = first_route(remote);
  const bool strict = route && !parameter(route->parameters, "lr");

  Writer writer = Writer::request(line.method, strict ? as_request_uri(*route) : remote.target);
  write_via(writer, path, line.branch);
  for (std::size_t i = strict ? 1 : 0; i < remote.route_set.size(); ++i) writer.header("Route", remote.route_set[i]);
  if (strict) writer.header("Route", {"<", remote.target, ">"});
  writer.header("Max-Forwards", line.max_forwards);
  write_party(writer, "From", dialog.local_party, dialog.local_tag);
  write_party(writer, "To", dialog.remote_party, remote.tag);
  writer.header("Call-ID", dialog.call_id).header("CSeq", {std::to_string(line.cseq), " ", line.method});
  return writer;
}

void write_contact(Writer& writer, const Path& path) {
  const bool udp = path.transport == Transport::udp;
  writer.header("Contact",
                {"<sip:", to_string(path.local), udp ? "" : ";transport=", udp ? "" : to_string(path.transport), ">"});
}

}  // namespace varco::sip
