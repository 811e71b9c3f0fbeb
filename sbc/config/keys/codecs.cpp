#include <algorithm>

#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {
namespace {

Kind<policies::Network> media_network() {
  const auto valid = [](std::string_view written) { return policies::parse_network(written).has_value(); };
  return convert<policies::Network>(
      text(R"(an IPv4 address, or a network by its first address, such as "198.51.100.0/24")", valid),
      [](const std::string& written) { return *policies::parse_network(written); },
      [](const policies::Network& network) { return to_string(network); });
}

void core_media_keys(Keys& keys, MediaSettings& media) {
  using policies::Codec;
  using policies::FaxMode;
  keys.add("dtmf_payload", media.dtmf_payload, integer<std::uint8_t>(policies::first_dynamic_payload, 127),
           "The fixed telephone-event payload type that a core needs");
  keys.add("dtmf_tones", media.dtmf_tones, flag(),
           "Converts digits to and from tones for a core without telephone-event; such calls leave XDP");
  keys.add("codecs", media.codecs,
           list_of(choice<Codec>({{"PCMA", Codec::pcma}, {"PCMU", Codec::pcmu}, {"G729", Codec::g729}}), 1, 3),
           "The speech codecs that a core is offered");
  keys.add("ptime_ms", media.ptime,
           where(milliseconds(10, 60), "10, 20, 30, 40, 50 or 60",
                 [](std::chrono::milliseconds time) { return time.count() % 10 == 0; }),
           "The packet time of a core whose SDP states none");
  keys.add("fax", media.fax,
           choice<FaxMode>({{"t38", FaxMode::t38}, {"gateway", FaxMode::gateway}, {"fallback", FaxMode::fallback}}),
           "A T.38 offer for a core crosses, is converted to G.711, or is refused so that the fax falls back to G.711");
  if (media.fax != FaxMode::t38 && std::ranges::none_of(media.codecs, policies::is_g711)) {
    keys.warn("fax", "needs G.711, which `codecs` lacks", "add \"PCMA\" or \"PCMU\" to `codecs`");
  }
}

}  // namespace

void peer_media_keys(Keys& keys, Peer& peer) {
  using policies::FaxLines;
  core_media_keys(keys, peer.media);
  keys.add("fax_lines", peer.media.fax_lines,
           choice<FaxLines>({{"as-offered", FaxLines::as_offered},
                             {"image", FaxLines::image},
                             {"audio-and-image", FaxLines::audio_and_image}}),
           "The m-lines of a T.38 offer that it gets");
  keys.add("media_networks", peer.media.networks, list_of(media_network(), 0, 32),
           "Where its SDP may ask for media; empty for anywhere");
  for (const auto* key : {"dtmf_payload", "dtmf_tones", "codecs", "ptime_ms", "fax"}) {
    if (keys.sound() && !peer.is_core && keys.given(key)) {
      keys.warn(key, "has no effect: ST 769 fixes it between operators", "set it on the peer of your core");
    }
  }
}

}  // namespace varco::sbc::config
