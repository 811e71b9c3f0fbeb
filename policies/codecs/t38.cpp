#include "policies/codecs/t38.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sdp/text.hpp"

namespace varco::policies {
namespace {

std::optional<std::string_view> t38_attribute(const Stream& stream, std::string_view name) {
  for (std::string_view rest = stream.other_lines; !rest.empty();) {
    auto line = sdp::take(rest, '\n').substr(2);
    if (sdp::same_name(sdp::take(line, ':'), name)) return line;
  }
  return std::nullopt;
}

std::uint16_t t38_number(const Stream& stream, std::string_view name, std::uint16_t least, std::uint16_t most) {
  const auto value = sdp::number<std::uint32_t>(t38_attribute(stream, name).value_or("")).value_or(0);
  // Less than the least is a value in other units, or none: gateways do send T38MaxBitRate:144.
  return value < least || value > most ? most : static_cast<std::uint16_t>(value);
}

}  // namespace

T38Parameters gateway_parameters(const Stream& theirs) {
  const T38Parameters ours;
  const auto correction = t38_attribute(theirs, "T38FaxUdpEC").value_or("");
  return {.max_bitrate = t38_number(theirs, "T38MaxBitRate", 2400, ours.max_bitrate),
          .max_datagram = t38_number(theirs, "T38FaxMaxDatagram", 40, ours.max_datagram),
          .redundancy = !sdp::same_name(correction, "t38UDPNoEC")};
}

Stream gateway_answer(const Stream& offer) {
  const auto agreed = gateway_parameters(offer);
  return {.codecs = {Codec::t38},
          .direction = sdp::answering(offer.direction),
          .other_lines = fmt::format("a=T38FaxVersion:0\r\n"
                                     "a=T38MaxBitRate:{}\r\n"
                                     "a=T38FaxRateManagement:transferredTCF\r\n"
                                     "a=T38FaxMaxBuffer:2000\r\n"
                                     "a=T38FaxMaxDatagram:{}\r\n{}",
                                     agreed.max_bitrate, T38Parameters{}.max_datagram,
                                     agreed.redundancy ? "a=T38FaxUdpEC:t38UDPRedundancy\r\n" : "")};
}

}  // namespace varco::policies
