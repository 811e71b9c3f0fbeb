#pragma once

#include <deque>
#include <set>
#include <string>
#include <vector>

#include "sip/dialog/dialog.hpp"
#include "tests/sbc/support/world.hpp"

namespace varco::sbc::test {

using Headers = std::vector<sip::Header>;

class ScriptedPeer;

// One end of a dialog, driven step by step. A message that is not the expected one throws, and so fails the test.
class End {
 public:
  End(ScriptedPeer& peer, sip::Dialog dialog) : dialog(std::move(dialog)), peer_(&peer) {}

  // These skip 100 Trying and repeats. A failure of an INVITE is acknowledged.
  sip::Message expect(int status);
  sip::Message expect(sip::Method method);
  bool quiet();  // nothing new has come

  // To the request that was last expected, or to the last INVITE.
  void reply(int status, const std::string& sdp = {}, const Headers& headers = {});
  void reply_to_invite(int status, const std::string& sdp = {}, const Headers& headers = {});
  void reply(const sip::Message& request, int status, const std::string& sdp = {}, const Headers& headers = {});

  void send(sip::Method method, const std::string& sdp = {}, const Headers& headers = {});
  void ack(const std::string& sdp = {});
  void prack(const sip::Message& provisional, const std::string& sdp = {});
  void cancel(const Headers& headers = {});
  void repeat_last();

  // A session description from this peer's address, with a new version each time. `formats` is such as "8 18 101".
  std::string sdp(std::string_view formats = "8 101", int port = 4000, std::string_view attributes = {});
  std::string sdp_with(std::string_view media_lines, std::string_view address = {});

  sip::Dialog dialog;
  sip::Message invite;  // the last that was sent or received
  std::string allow = "INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, PRACK, INFO";

 private:
  friend class ScriptedPeer;

  void transmit(sip::Writer& writer, const std::string& sdp, const Headers& headers);
  sip::Writer companion(sip::Method method, const sip::Message& to_from);

  ScriptedPeer* peer_;
  sip::Message request_;
  std::string last_sent_;
  int version_ = 0;
};

class ScriptedPeer {
 public:
  ScriptedPeer(World& world, std::string_view address, std::string domain);
  ScriptedPeer(const ScriptedPeer&) = delete;
  ~ScriptedPeer() { world_.detach(path.remote); }

  // A caller that has not sent its INVITE yet.
  End prepare_call(std::string_view called, std::string_view calling = "+390212345678");
  End call(std::string_view called, const Headers& headers = {}, std::string_view formats = "8 18 101");
  End expect_call();

  void send(std::string_view bytes) { world_.deliver(path, bytes); }
  // The next new message with that Call-ID, or with any if it is empty.
  std::optional<sip::Message> take(std::string_view call_id = {});
  // How many messages have come that start so, repeats included.
  std::size_t count(std::string_view start) const;

  sip::Path path;  // as the border sees it
  std::vector<std::string> received;
  sip::Path last_path;

 private:
  friend class End;

  std::string next_id() { return to_string(path.remote.address) + "x" + std::to_string(++ids_); }

  World& world_;
  std::string domain_;
  std::deque<sip::Message> inbox_;
  std::set<std::string> seen_;
  int ids_ = 0;
};

}  // namespace varco::sbc::test
