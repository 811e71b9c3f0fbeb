#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sip/message/message.hpp"
#include "sip/message/writer.hpp"

namespace varco::sip {

// The far end of a dialog. An INVITE that forked has one for each early dialog.
struct RemoteEnd {
  std::string tag;
  std::string target;
  std::vector<std::string> route_set;
  std::optional<std::uint32_t> cseq;
  bool allows_update = false;
};

// RFC 3261 §12. Plain data.
struct Dialog {
  std::string call_id;
  std::string local_party;  // From or To, without the tag
  std::string remote_party;
  std::string local_tag;
  std::uint32_t local_cseq = 0;
  RemoteEnd remote;
};

// RFC 3261 §12.1.1.
Dialog dialog_for_request(const Message& invite, std::string local_tag);

// RFC 3261 §12.1.2. Called again for the 2xx, whose route set replaces the early one (§13.2.2.4).
void learn_from_response(RemoteEnd& remote, const Message& response);

// RFC 3261 §12.2: takes the Contact and Allow of a target refresh request, or of its 2xx.
void refresh_target(RemoteEnd& remote, const Message& message);

// RFC 3261 §12.2.2: false if the request is out of order.
bool advance_remote_cseq(RemoteEnd& remote, const Message& request);

// RFC 3261 §12.2.1.1: the address in the first route, or else in the target, if it is an IPv4 one. The port is 0 where
// the URI has none.
std::optional<Endpoint> next_hop(const RemoteEnd& remote);

struct RequestLine {
  std::string_view method;
  std::uint32_t cseq = 0;
  std::string_view branch;
  std::uint32_t max_forwards = 70;
};

// The request line, Via, Route, Max-Forwards, From, To, Call-ID and CSeq.
Writer start_request(const Dialog& dialog, const RemoteEnd& remote, const RequestLine& line, const Path& path);

void write_contact(Writer& writer, const Path& path);

}  // namespace varco::sip
