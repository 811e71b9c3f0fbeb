// The keys and values of the BPF maps other than the flows, shared by C and C++. Addresses and ports are in network
// byte order unless said otherwise. These maps are made anew by each process, so they need no version.
#pragma once

#include <linux/types.h>

#include "media-relay/flows/flow.h"

#ifdef __cplusplus
namespace varco::media::bpf {
using flow::DROP_CAUSES;
using flow::MAX_DATAGRAM;
#endif

enum {
  MAX_ADDRESSES = 64,
  MAX_LISTENERS = 128,
  MAX_SIP_SOURCES = 4096,
  MAX_HOPS = 16384,
};

struct media_address {
  __be32 address;
  // Generic mode sees a VLAN's packet twice, first on the parent with the tag still attached out of sight.
  __u32 ignored_ifindex;
};

struct listener {
  __be32 address;
  __be16 port;
};

struct settings {
  __u64 expires_ns;  // the daemon keeps moving it; from then on the program passes everything
  __u32 pairs_per_address;
  __u16 first_port;  // host byte order
  __u8 generic;
  __u8 guard_sip;
  __u32 address_count;
  __u32 listener_count;
  struct media_address addresses[MAX_ADDRESSES];
  struct listener listeners[MAX_LISTENERS];
};

struct hop_key {
  __be32 from;
  __be32 to;
};

struct hop {
  __u32 ifindex;  // 0: unreachable
  __u32 mtu;
  __u8 to_mac[6];
  __u8 from_mac[6];
  __u16 vlan;  // host byte order; 0: no tag
};

struct counters {
  __u64 packets;
  __u64 bytes;
  __u64 detoured;
  __u64 drops[DROP_CAUSES];
};

// An admitted datagram that has no hop to leave by. The daemon sends it through the kernel.
struct detour {
  __be32 from;
  __be32 to;
  __be16 from_port;
  __be16 to_port;
  __u32 tos;
  __u8 payload[MAX_DATAGRAM];  // only as many bytes as it has are queued
};

struct fragment_key {
  __be32 from;
  __be32 to;
  __u32 id;
};

// Where the first fragment went, for those that follow it without a UDP header.
struct fragment {
  __u64 expires_ns;
  struct hop_key hop;
  __u32 bytes_left;
  __u32 tos;
};

#ifdef __cplusplus
}  // namespace varco::media::bpf
#endif
