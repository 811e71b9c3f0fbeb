#include "sbc/shard/outside_calls.hpp"

#include "sbc/call/capabilities.hpp"
#include "sbc/call/reasons.hpp"
#include "sbc/config/config.hpp"
#include "sip/message/uri.hpp"

namespace varco::sbc {
namespace {

policies::Content answer_options(const Peer& from, const sip::Message& options) {
  const auto uri = sip::parse_uri(options.request_uri());
  if (!uri) return failure(from, 400, cause::invalid_message);
  if (uri->scheme == sip::Scheme::other) return failure(from, 416, cause::not_implemented);
  if (const auto objection = object_to_extensions(from, options)) return failure(from, *objection);
  // ST 769 §7.7.1.2: this is how a keepalive is answered, and no failure.
  if (options.max_forwards() == 0 && !from.call.options_200) return {.status = 483};
  return capabilities(from);
}

}  // namespace

std::optional<policies::Content> answer_outside_calls(const Peer& from, const sip::Message& request) {
  if (request.method() == sip::Method::ack) return std::nullopt;
  if (const auto objection = object_to_method(from, request)) return failure(from, *objection);
  if (request.method() == sip::Method::options && request.to().tag.empty()) return answer_options(from, request);
  return failure(from, 481, cause::invalid_call_reference);
}

}  // namespace varco::sbc
