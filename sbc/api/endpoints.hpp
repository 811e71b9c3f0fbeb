#pragma once

#include "sbc/api/exchange.hpp"

// What each does is told in openapi.json.
namespace varco::sbc::api {

http::Response get_metrics(const Exchange& exchange);

http::Response get_health(const Exchange& exchange);
http::Response get_readiness(const Exchange& exchange);
http::Response get_status(const Exchange& exchange);
http::Response get_calls(const Exchange& exchange);
http::Response get_route(const Exchange& exchange);
http::Response post_reload(const Exchange& exchange);
http::Response get_drain(const Exchange& exchange);
http::Response post_drain(const Exchange& exchange);
http::Response delete_drain(const Exchange& exchange);

http::Response get_peers(const Exchange& exchange);
http::Response get_history(const Exchange& exchange);
http::Response get_conformance(const Exchange& exchange);
http::Response get_conformance_notice(const Exchange& exchange);
http::Response delete_conformance(const Exchange& exchange);

http::Response get_traces(const Exchange& exchange);
http::Response post_trace(const Exchange& exchange);
http::Response delete_trace(const Exchange& exchange);
http::Response get_traced_calls(const Exchange& exchange);
http::Response delete_traced_calls(const Exchange& exchange);
http::Response get_traced_call(const Exchange& exchange);
http::Response get_pcap(const Exchange& exchange);

bool is_up(const PeerStatus& peer);
bool is_ready(const BorderStatus& border);

}  // namespace varco::sbc::api
