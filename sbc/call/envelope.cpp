#include "sbc/call/envelope.hpp"

#include <utility>

namespace varco::sbc {

std::string finish_message(sip::Writer& writer, Outbound outbound) {
  writer.headers(outbound.content.headers);
  auto& parts = outbound.content.parts;
  if (parts.empty()) return outbound.sdp.empty() ? writer.finish() : writer.finish("application/sdp", outbound.sdp);
  if (!outbound.sdp.empty()) parts.insert(parts.begin(), sip::make_part("application/sdp", std::move(outbound.sdp)));
  return sip::finish_with_body(writer, parts);
}

}  // namespace varco::sbc
