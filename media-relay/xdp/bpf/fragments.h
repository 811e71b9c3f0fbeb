// Fragments are relayed one by one, without reassembly. Those that come before their first go to the kernel.
#pragma once

#include "media-relay/xdp/bpf/send.h"

enum { FRAGMENT_LIFETIME_NS = 1000000000 };

VARCO_INLINE struct fragment_key fragment_key_of(const struct iphdr* ip) {
  return (struct fragment_key){.from = ip->saddr, .to = ip->daddr, .id = ip->id};
}

VARCO_INLINE void expect_fragments(const struct packet* first, const struct hop_key* to, __u8 tos, __u64 now) {
  const struct fragment_key key = fragment_key_of(first->ip);
  const struct fragment rest = {.expires_ns = now + FRAGMENT_LIFETIME_NS,
                                .hop = *to,
                                .bytes_left = bpf_ntohs(first->udp->len) - ip_payload_length(first),
                                .tos = tos};
  bpf_map_update_elem(&fragments_map, &key, &rest, BPF_ANY);
}

VARCO_INLINE int relay_later_fragment(const struct packet* packet) {
  const struct fragment_key key = fragment_key_of(packet->ip);
  struct fragment* rest = bpf_map_lookup_elem(&fragments_map, &key);
  if (!rest || rest->bytes_left == 0 || bpf_ktime_get_ns() > rest->expires_ns) return XDP_PASS;
  // The first fragment paid the policer for the whole datagram, and no more may follow.
  const __u32 length = ip_payload_length(packet);
  if (length == 0 || length > rest->bytes_left) return drop(DROP_MALFORMED);
  rest->bytes_left -= length;
  const struct hop* hop = bpf_map_lookup_elem(&hops_map, &rest->hop);
  if (!hop || hop->ifindex == 0) return drop(DROP_NO_ROUTE);
  if (length + sizeof(struct iphdr) > hop->mtu) return drop(DROP_MALFORMED);
  readdress(packet->ip, &rest->hop, rest->tos);
  return transmit(packet, hop);
}
