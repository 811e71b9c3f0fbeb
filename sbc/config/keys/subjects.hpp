#pragma once

#include "sbc/config/config.hpp"
#include "sbc/config/keys.hpp"

// Each subject's keys, in the order in which they are read.
namespace varco::sbc::config {

void document_keys(Keys& keys, Config& config);

// At the top level.
void operator_keys(Keys& keys, Config& config);
void interface_keys(Keys& keys, Config& config);
void peer_keys(Keys& keys, Config& config);
void routing_keys(Keys& keys, Config& config);
void screening_keys(Keys& keys, Config& config);
void media_keys(Keys& keys, Config& config);
void operation_keys(Keys& keys, Config& config);
void cluster_keys(Keys& keys, Config& config);
void http_keys(Keys& keys, HttpSettings& settings);

// Inside one peer, whose operator, interface, addresses and transport have been read.
void peer_tls_keys(Keys& keys, Peer& peer);
void peer_call_keys(Keys& keys, Peer& peer);
void peer_admission_keys(Keys& keys, Peer& peer);
void peer_numbering_keys(Keys& keys, const Peer& peer, policies::PeerNumbering& numbering);
void peer_crossing_keys(Keys& keys, Peer& peer);
void peer_media_keys(Keys& keys, Peer& peer);

// Of the whole, from the top level.
void check_addresses(Keys& keys, const Config& config);

}  // namespace varco::sbc::config
