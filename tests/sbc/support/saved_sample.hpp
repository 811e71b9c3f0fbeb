#pragma once

#include "sbc/saved/entry.hpp"

namespace varco::sbc::test {

// An answered call in which few fields have their default. Each `number` has its own id, Call-IDs and ports.
inline SavedCall saved_sample(std::uint16_t number = 1) {
  using namespace std::chrono_literals;
  using policies::Codec;
  const WallTime start = WallTime{1'800'000'000s} + number * 1ms;
  const auto port = static_cast<std::uint16_t>(10'000 + 2 * number);
  const sip::Ipv4 inside{0xc0000201};
  const sip::Ipv4 core{0xc0000202};
  const sip::Ipv4 outside{0xc6336401};
  const sip::Ipv4 beta{0xc6336402};
  const std::string in = "in" + std::to_string(number);
  const std::string out = "out" + std::to_string(number);
  const policies::Proposal sdp{.stream = {.codecs = {Codec::pcma, Codec::g729},
                                          .clearmode_payload = 97,
                                          .dtmf_payload = 101,
                                          .direction = sdp::Direction::sendonly,
                                          .ptime = 20ms,
                                          .dtmf_events = "0-15",
                                          .other_lines = "b=AS:80\r\n"},
                               .lines = {"image 0 udptl t38", "audio 0 RTP/AVP 8"},
                               .live = 1};
  const auto media = [&](sip::Ipv4 local, sip::Ipv4 far, bool is_core) {
    return MediaLeg{
        .terms = {.party = {.settings = {.dtmf_payload = 96, .fax = policies::FaxMode::gateway}, .is_core = is_core},
                  .ours = sdp,
                  .theirs = {.proposal = sdp,
                             .endpoint = {far, 4000},
                             .rtcp_port = 4003,
                             .fingerprint = {.session = 7, .version = 8, .content = 9}},
                  .codec = Codec::pcma,
                  .first_offer = {Codec::g729}},
        .local = {local, port},
        .source = far,
        .ip_precedence = 4,
        .origin = {.session = 11, .version = 2, .highest = 3}};
  };
  const auto leg = [](const std::string& call_id, sip::Ipv4 local, sip::Ipv4 far) {
    return LegState{.dialog = {.call_id = call_id,
                               .local_party = "<sip:we@alfa.it>",
                               .remote_party = "<sip:they@beta.it>",
                               .local_tag = "ours",
                               .local_cseq = 300,
                               .remote = {.tag = "theirs",
                                          .target = "sip:" + to_string(far),
                                          .route_set = {"<sip:proxy;lr>"},
                                          .cseq = 17,
                                          .allows_update = true}},
                    .path = {.transport = sip::Transport::udp, .local = {local, 5060}, .remote = {far, 5060}},
                    .session_timer = {.interval = 1800s, .minimum = 90s, .we_refresh = true}};
  };
  return {.call = {.summary = {.id = {number},
                               .in = {.peer = "core", .sip_call_id = in, .called = "0612", .calling = "0234"},
                               .out = {.peer = "beta", .sip_call_id = out, .called = "+390612", .calling = "+390234"},
                               .service = "geographic",
                               .started = start,
                               .alerted = start + 1s,
                               .answered = start + 2s,
                               .status = 200},
                   .media = {.legs = {media(inside, core, true), media(outside, beta, false)},
                             .answered = true,
                             .fax = true},
                   .crossing = {.called = "+390612", .calling = "+390234", .answered = true, .callee_holds = true},
                   .tickets = {Ticket{.peer = "core", .direction = policies::CallDirection::incoming, .kbps = 80},
                               Ticket{.peer = "beta", .direction = policies::CallDirection::outgoing, .kbps = 80}},
                   .suspended = true},
          .caller = leg(in, inside, core),
          .callee = leg(out, outside, beta)};
}

inline std::string entry_of(const SavedCall& saved) {
  return saved::live_entry(saved.call, saved.caller, saved.callee);
}

}  // namespace varco::sbc::test
