#pragma once

#include <initializer_list>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <tl/expected.hpp>

#include "sbc/api/control.hpp"
#include "sbc/http/message.hpp"
#include "sbc/telemetry/telemetry.hpp"
#include "sbc/trace/call_pattern.hpp"

namespace varco::sbc::api {

using Json = nlohmann::json;

template <typename T>
using OrFailure = tl::expected<T, http::Response>;

// One request, with all that an endpoint needs to answer it.
struct Exchange {
  const http::Request& request;
  std::string argument;  // the path's {segment}, decoded
  Control& control;
  Telemetry& telemetry;
  WallTime now;
  WallTime started;  // of this process

  std::string query(const std::string& name) const;  // empty if it is not given
  OrFailure<std::size_t> limit() const;
  OrFailure<PeerStatus> peer_named(const std::string& name) const;
  OrFailure<CallPattern> pattern(const std::string& peer, const std::string& number) const;  // either may be empty
  // The body as an object with no other keys than these. An empty body is an empty object.
  OrFailure<Json> body(std::initializer_list<std::string_view> keys) const;
};

http::Response json_response(const Json& body, int status = 200);

Json json_of(std::optional<double> figure);
Json json_of(const CallSummary& call, WallTime now);

}  // namespace varco::sbc::api
