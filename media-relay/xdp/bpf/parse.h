#pragma once

#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/ip.h>
#include <linux/udp.h>
// After the kernel's types, which they need.
#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "media-relay/flows/flow.h"

enum {
  DONT_FRAGMENT = 0x4000,
  MORE_FRAGMENTS = 0x2000,
  FRAGMENT_OFFSET = 0x1fff,
};

struct vlan_tag {
  __be16 id;
  __be16 protocol;
};

struct packet {
  struct xdp_md* context;
  __u8* end;
  struct iphdr* ip;
  struct udphdr* udp;  // TCP has its ports in the same place
  __u32 link_header;   // its length
};

VARCO_INLINE int parse_ipv4(struct xdp_md* context, struct packet* packet) {
  __u8* start = (__u8*)(long)context->data;
  packet->context = context;
  packet->end = (__u8*)(long)context->data_end;
  packet->link_header = ETH_HLEN;
  if (start + ETH_HLEN + sizeof(struct vlan_tag) > packet->end) return 0;
  __be16 protocol = ((struct ethhdr*)start)->h_proto;
  if (protocol == bpf_htons(ETH_P_8021Q)) {
    protocol = ((struct vlan_tag*)(start + ETH_HLEN))->protocol;
    packet->link_header += sizeof(struct vlan_tag);
  }
  packet->ip = (struct iphdr*)(start + packet->link_header);
  return protocol == bpf_htons(ETH_P_IP) && (__u8*)(packet->ip + 1) <= packet->end && packet->ip->version == 4 &&
         packet->ip->ihl >= 5;
}

VARCO_INLINE int parse_ports(struct packet* packet) {
  packet->udp = (struct udphdr*)((__u8*)packet->ip + packet->ip->ihl * 4);
  return (__u8*)(packet->udp + 1) <= packet->end;
}

// Copies 1 to `room` bytes of the frame. The verifier of Linux 6.1 learns no lower bound from a test for 0, so the
// length is rebuilt from a value that needs only an upper one.
VARCO_INLINE int copy_bytes(struct xdp_md* context, __u32 offset, void* to, __u64 length, __u64 room) {
  __u64 last = length - 1;
  barrier_var(last);
  if (last >= room) return 0;
  barrier_var(last);
  return bpf_xdp_load_bytes(context, offset, to, last + 1) == 0;
}

VARCO_INLINE int has_more_fragments(const struct iphdr* ip) { return (ip->frag_off & bpf_htons(MORE_FRAGMENTS)) != 0; }
VARCO_INLINE int is_later_fragment(const struct iphdr* ip) { return (ip->frag_off & bpf_htons(FRAGMENT_OFFSET)) != 0; }

// The bytes after the IP header. 0 if the frame lacks some, or if there are options, which would tell one network about
// the other.
VARCO_INLINE __u32 ip_payload_length(const struct packet* packet) {
  const __u32 total = bpf_ntohs(packet->ip->tot_len);
  if (packet->ip->ihl != 5 || total < sizeof(struct iphdr) || total > packet->end - (__u8*)packet->ip) return 0;
  return total - sizeof(struct iphdr);
}

VARCO_INLINE int is_sound_udp(const struct packet* packet) {
  const __u32 present = ip_payload_length(packet);
  const __u32 declared = bpf_ntohs(packet->udp->len);
  if (present < sizeof(struct udphdr) || declared > sizeof(struct udphdr) + MAX_DATAGRAM) return 0;
  return has_more_fragments(packet->ip) ? declared > present : declared == present;
}
