#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace varco::sbc {

// What one side sent, as it reached the border.
struct StreamReport {
  std::uint64_t packets = 0;
  std::uint64_t bytes = 0;
  std::uint64_t lost = 0;
  std::uint64_t reordered = 0;
  double loss_percent = 0;
  double jitter_ms = 0;
  std::optional<double> mos;  // ITU-T G.107; only for speech, and only if packets came
  // From this side's RTCP, if it sent any: how it received the other side's stream.
  std::optional<double> reported_loss_percent;
  std::optional<double> reported_jitter_ms;
};

struct LegReport {
  std::string codec;  // "PCMA", "PCMU", "G729", "CLEARMODE" or "t38"; empty before the first answer
  StreamReport received;
};

struct MediaReport {
  LegReport caller;
  LegReport callee;
  // Each of these holds if it did at any time of the call.
  bool transcoded = false;
  bool fax = false;  // T.38 on a leg
  bool fax_gateway = false;
  bool one_way_audio = false;
};

}  // namespace varco::sbc
