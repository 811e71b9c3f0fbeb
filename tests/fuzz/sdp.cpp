#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "sbc/media/media_session.hpp"
#include "sdp/description.hpp"
#include "sdp/fields.hpp"
#include "tests/sbc/support/fake_relay.hpp"

namespace {

using namespace varco;
using policies::Side;

constexpr sbc::MediaSession::Time now;

void require(bool condition) {
  if (!condition) std::abort();
}

sbc::MediaSide side_of(unsigned bits, std::uint32_t address) {
  sbc::MediaSide side{.is_core = (bits & 1U) != 0, .address = {address}, .peer_address = {address + 1}};
  side.settings.fax = static_cast<policies::FaxMode>((bits >> 1U) % 3);
  side.settings.fax_lines = static_cast<policies::FaxLines>((bits >> 2U) % 3);
  if ((bits & 8U) != 0) side.settings.dtmf_payload = 96;
  if ((bits & 16U) != 0) side.settings.codecs = {policies::Codec::pcmu};
  return side;
}

// What we send is readable, has only the lines of ST 769 §7.4, and names our address. Gives its number of m-lines.
std::size_t check_ours(std::string_view text, Side to) {
  const auto description = sdp::parse(text);
  require(description && description->unreadable_lines == 0 && description->lines.size() == 5);
  std::size_t live = 0;
  for (const sdp::Media& media : description->media) {
    live += media.port != 0 ? 1 : 0;
    require(sdp::ipv4_connection(*description, media) == (to == Side::caller ? "10.0.0.1" : "10.0.1.1"));
    for (const sdp::Line& line : media.lines) require(line.type == 'm' || line.type == 'b' || line.type == 'a');
  }
  require(live <= 1);
  return description->media.size();
}

void play(sbc::MediaSession& session, char step, std::string_view text) {
  const Side from = step >= 'a' ? Side::callee : Side::caller;
  policies::Findings findings;
  if (step == 'O' || step == 'o') {
    if (const auto same = session.answer_if_unchanged(from, text)) {
      require(check_ours(*same, from) == sdp::parse(text)->media.size());
    } else if (const auto outcome = session.offer(from, text, now, findings)) {
      const auto lines = check_ours(outcome->sdp, outcome->answered_here ? from : other(from));
      require(!outcome->answered_here || lines == sdp::parse(text)->media.size());
    }
  } else if (step == 'A' || step == 'a') {
    if (const auto answer = session.answer(from, text, now, findings)) check_ours(*answer, other(from));
  } else if (step == 'R' || step == 'r') {
    session.refreshed(from, text, now);
  } else if (step == 'T') {
    (void)session.retarget(side_of(static_cast<unsigned>(text.size()), 0x0a000101));
  } else if (step == 'U') {
    session.answered(now);
  }
}

}  // namespace

// Two bytes choose the peers. Then come steps, each ended by `~`: a letter and an SDP. O offers, A answers and R
// answers a refresh, from the caller or, in lower case, from the callee; T is a failover, U the call's answer, X a
// refusal.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size < 2) return 0;
  media::FakeRelay relay;
  relay.max_processed = (data[0] & 0x80U) != 0 ? 0 : 1;
  sbc::MediaState state;
  sbc::MediaSession session(state, relay);
  session.open(side_of(data[0], 0x0a000001), side_of(data[1], 0x0a000101), false, 1);

  for (std::string_view rest(reinterpret_cast<const char*>(data + 2), size - 2); !rest.empty();) {
    const auto step = rest.substr(0, rest.find('~'));
    rest.remove_prefix(std::min(step.size() + 1, rest.size()));
    if (step.empty()) continue;
    if (step[0] == 'X') session.rollback();
    play(session, step[0], step.substr(1));
    (void)session.check(now, std::chrono::seconds(60));
    require(session.bandwidth_kbps(Side::caller) < 1000);
  }
  (void)session.report(now);
  session.release();
  require(relay.pairs_in_use() == 0 && relay.stray_releases == 0);
  return 0;
}
