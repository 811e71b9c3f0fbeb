// The ways out: straight to a device, or through the daemon.
#pragma once

#include "media-relay/xdp/bpf/checksum.h"
#include "media-relay/xdp/bpf/maps.h"
#include "media-relay/xdp/bpf/parse.h"

enum { FRESH_TTL = 64 };

VARCO_INLINE void readdress(struct iphdr* ip, const struct hop_key* to, __u8 tos) {
  ip->saddr = to->from;
  ip->daddr = to->to;
  ip->tos = tos;
  ip->ttl = FRESH_TTL;
  // No socket would hear of a smaller MTU further on, so routers must be free to fragment.
  ip->frag_off &= ~bpf_htons(DONT_FRAGMENT);
  seal_ip_header(ip);
}

// Leaves the pointers of `packet` invalid.
VARCO_INLINE int transmit(const struct packet* packet, const struct hop* hop) {
  struct xdp_md* context = packet->context;
  const __u16 vlan = hop->vlan;
  const int link_header = vlan ? ETH_HLEN + sizeof(struct vlan_tag) : ETH_HLEN;
  const int surplus = (int)packet->link_header - link_header;
  if (surplus != 0 && bpf_xdp_adjust_head(context, surplus) < 0) return drop(DROP_OVERFLOW);

  struct ethhdr* ethernet = (struct ethhdr*)(long)context->data;
  struct vlan_tag* tag = (struct vlan_tag*)(ethernet + 1);
  if ((void*)(tag + 1) > (void*)(long)context->data_end) return drop(DROP_MALFORMED);
  __builtin_memcpy(ethernet->h_dest, hop->to_mac, ETH_ALEN);
  __builtin_memcpy(ethernet->h_source, hop->from_mac, ETH_ALEN);
  ethernet->h_proto = vlan ? bpf_htons(ETH_P_8021Q) : bpf_htons(ETH_P_IP);
  if (vlan) {
    tag->id = bpf_htons(vlan);
    tag->protocol = bpf_htons(ETH_P_IP);
  }
  return hop->ifindex == context->ingress_ifindex ? XDP_TX : (int)bpf_redirect(hop->ifindex, 0);
}

// The kernel will hold the datagram until the neighbour answers, or cut it to the MTU. `packet` is already rewritten.
VARCO_INLINE enum verdict queue_detour(const struct packet* packet, __u64 length) {
  struct detour* detour = only_entry(&scratch_map);
  barrier_var(length);
  if (!detour || length > MAX_DATAGRAM) return DROP_MALFORMED;
  detour->from = packet->ip->saddr;
  detour->to = packet->ip->daddr;
  detour->from_port = packet->udp->source;
  detour->to_port = packet->udp->dest;
  detour->tos = packet->ip->tos;
  const __u32 offset = packet->link_header + sizeof(struct iphdr) + sizeof(struct udphdr);
  if (!copy_bytes(packet->context, offset, detour->payload, length, MAX_DATAGRAM)) return DROP_MALFORMED;
  if (bpf_ringbuf_output(&detours_map, detour, offsetof(struct detour, payload) + length, 0) < 0) return DROP_OVERFLOW;
  return ADMITTED;
}
