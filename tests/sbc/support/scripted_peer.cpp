#include "tests/sbc/support/scripted_peer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "sip/message/syntax.hpp"

namespace varco::sbc::test {
namespace {

sip::Path as_the_peer_sees(const sip::Path& path) { return {path.transport, path.remote, path.local}; }

[[noreturn]] void unexpected_message(const std::string& wanted, const std::optional<sip::Message>& got) {
  throw std::runtime_error(fmt::format("expected {}, got {}", wanted, got ? got->raw() : "nothing"));
}

}  // namespace

ScriptedPeer::ScriptedPeer(World& world, std::string_view address, std::string domain)
    : world_(world), domain_(std::move(domain)) {
  path.remote = sip::parse_endpoint(address).value();
  path.local = sip::parse_endpoint(address.starts_with("192.") ? "192.0.2.1:5060" : "198.51.100.1:5060").value();
  world.attach(path.remote, [this](const sip::Path& by, std::string_view bytes) {
    received.emplace_back(bytes);
    last_path = by;
    auto message = sip::parse(bytes).value();
    if (seen_.emplace(bytes).second && message.status() != 100) inbox_.push_back(std::move(message));
  });
}

std::optional<sip::Message> ScriptedPeer::take(std::string_view call_id) {
  const auto found = std::ranges::find_if(
      inbox_, [&](const auto& message) { return call_id.empty() || message.call_id() == call_id; });
  if (found == inbox_.end()) return std::nullopt;
  sip::Message message = std::move(*found);
  inbox_.erase(found);
  return message;
}

std::size_t ScriptedPeer::count(std::string_view start) const {
  return static_cast<std::size_t>(
      std::ranges::count_if(received, [&](const auto& each) { return each.starts_with(start); }));
}

End ScriptedPeer::prepare_call(std::string_view called, std::string_view calling) {
  const std::string uri = fmt::format("sip:{}@alfa.it;user=phone", called);
  return {*this,
          {.call_id = next_id(),
           .local_party = fmt::format("<sip:{}@{};user=phone>", calling, domain_),
           .remote_party = "<" + uri + ">",
           .local_tag = next_id(),
           .remote = {.target = uri}}};
}

End ScriptedPeer::call(std::string_view called, const Headers& headers, std::string_view formats) {
  End caller = prepare_call(called);
  caller.send(sip::Method::invite, caller.sdp(formats), headers);
  return caller;
}

End ScriptedPeer::expect_call() {
  const auto found = std::ranges::find_if(inbox_, [](const auto& message) {
    return message.request_uri().starts_with("sip:+") && message.method() == sip::Method::invite;
  });
  if (found == inbox_.end()) unexpected_message("a new call", take());
  End callee(*this, sip::dialog_for_request(*found, next_id()));
  callee.expect(sip::Method::invite);
  return callee;
}

sip::Message End::expect(int status) {
  const auto message = peer_->take(dialog.call_id);
  if (!message || message->status() != status) unexpected_message(std::to_string(status), message);
  if (message->method() != sip::Method::invite) return *message;
  if (status >= 300) {
    peer_->send(companion(sip::Method::ack, *message).finish());
  } else if (invite.to().tag.empty()) {
    sip::learn_from_response(dialog.remote, *message);
  }
  return *message;
}

sip::Message End::expect(sip::Method method) {
  const auto message = peer_->take(dialog.call_id);
  if (!message || !message->is_request() || message->method() != method) {
    unexpected_message(std::string(to_string(method)), message);
  }
  if (method != sip::Method::ack) request_ = *message;
  if (method == sip::Method::invite) invite = *message;
  return *message;
}

bool End::quiet() { return !peer_->take(dialog.call_id); }

void End::reply(int status, const std::string& sdp, const Headers& headers) { reply(request_, status, sdp, headers); }

void End::reply_to_invite(int status, const std::string& sdp, const Headers& headers) {
  reply(invite, status, sdp, headers);
}

void End::reply(const sip::Message& request, int status, const std::string& sdp, const Headers& headers) {
  auto writer = sip::Writer::response(request, as_the_peer_sees(peer_->path), status, {}, dialog.local_tag);
  transmit(writer, sdp, headers);
}

void End::send(sip::Method method, const std::string& sdp, const Headers& headers) {
  const std::string branch = "z9hG4bK" + peer_->next_id();
  const sip::RequestLine line{to_string(method), ++dialog.local_cseq, branch};
  auto writer = sip::start_request(dialog, dialog.remote, line, as_the_peer_sees(peer_->path));
  if (dialog.remote.tag.empty()) writer.header("P-Asserted-Identity", dialog.local_party);
  transmit(writer, sdp, headers);
  if (method == sip::Method::invite) invite = sip::parse(last_sent_).value();
}

void End::ack(const std::string& sdp) {
  const std::string branch = "z9hG4bK" + peer_->next_id();
  auto writer =
      sip::start_request(dialog, dialog.remote, {"ACK", invite.cseq().number, branch}, as_the_peer_sees(peer_->path));
  transmit(writer, sdp, {});
}

void End::prack(const sip::Message& provisional, const std::string& sdp) {
  send(sip::Method::prack, sdp,
       {{"RAck", fmt::format("{} {} INVITE", provisional.header("RSeq").value(), provisional.cseq().number)}});
}

void End::cancel(const Headers& headers) {
  auto writer = companion(sip::Method::cancel, invite);
  transmit(writer, {}, headers);
}

void End::repeat_last() { peer_->send(last_sent_); }

sip::Writer End::companion(sip::Method method, const sip::Message& to_from) {
  auto writer = sip::Writer::request(method, invite.request_uri());
  writer.copy(invite, "Via").copy(invite, "From").copy(to_from, "To").copy(invite, "Call-ID");
  writer.cseq(invite.cseq().number, method);
  return writer;
}

void End::transmit(sip::Writer& writer, const std::string& sdp, const Headers& headers) {
  const auto given = [&](std::string_view name) { return std::ranges::find(headers, name, &sip::Header::name); };
  if (given("Contact") == headers.end()) sip::write_contact(writer, as_the_peer_sees(peer_->path));
  writer.header("Allow", allow).headers(headers);
  last_sent_ = writer.finish(sdp.empty() || given("Content-Type") != headers.end() ? "" : "application/sdp", sdp);
  peer_->send(last_sent_);
}

std::string End::sdp(std::string_view formats, int port, std::string_view attributes) {
  std::string lines = fmt::format("m=audio {} RTP/AVP {}\r\n", port, formats);
  for (const std::string_view format : sip::split_values(formats, ' ')) {
    if (format == "18") lines += "a=rtpmap:18 G729/8000\r\na=fmtp:18 annexb=no\r\n";
    if (sip::parse_number(format) >= 96U) lines += fmt::format("a=rtpmap:{} telephone-event/8000\r\n", format);
  }
  return sdp_with(lines.append("a=ptime:20\r\n").append(attributes));
}

std::string End::sdp_with(std::string_view media_lines, std::string_view address) {
  const std::string own = to_string(peer_->path.remote.address);
  return fmt::format("v=0\r\no=peer 77 {} IN IP4 {}\r\ns=-\r\nc=IN IP4 {}\r\nt=0 0\r\n{}", ++version_, own,
                     address.empty() ? own : address, media_lines);
}

}  // namespace varco::sbc::test
