// Internet checksums (RFC 1071, RFC 1624). Sums are of words as they lie in memory, so byte order does not matter.
#pragma once

#include "media-relay/xdp/bpf/maps.h"
#include "media-relay/xdp/bpf/parse.h"

enum { SUM_CHUNK = 192 };

VARCO_INLINE __u16 fold(__u64 sum) {
  sum = (sum & 0xffffffff) + (sum >> 32);
  sum = (sum & 0xffff) + (sum >> 16);
  sum = (sum & 0xffff) + (sum >> 16);
  return (sum & 0xffff) + (sum >> 16);
}

VARCO_INLINE void seal_ip_header(struct iphdr* ip) {
  ip->check = 0;
  const __u32* words = (const __u32*)ip;
  ip->check = ~fold((__u64)words[0] + words[1] + words[2] + words[3] + words[4]);
}

VARCO_INLINE __u16 pseudo_header_sum(const struct packet* packet) {
  return fold((__u64)packet->ip->saddr + packet->ip->daddr + bpf_htons(IPPROTO_UDP) + packet->udp->len);
}

// Of all that the relay may change: addresses, ports and the word with the payload type.
VARCO_INLINE __u16 changeable_sum(const struct packet* packet) {
  const __u16* payload = (const __u16*)(packet->udp + 1);
  const __u16 first_word = (const __u8*)(payload + 1) <= packet->end ? *payload : 0;
  return fold((__u64)packet->ip->saddr + packet->ip->daddr + packet->udp->source + packet->udp->dest + first_word);
}

// Not static, so that the verifier walks the loop once and not on every path that leads here.
__attribute__((noinline)) int sum_bytes(struct xdp_md* context, __u32 offset, __u32 length) {
  __u64 sum = 0;
  for (int round = 0; round <= MAX_DATAGRAM / SUM_CHUNK && length > 0; round++) {
    __u64 chunk[SUM_CHUNK / 8] = {};
    const __u32 size = length < SUM_CHUNK ? length : SUM_CHUNK;
    if (!copy_bytes(context, offset, chunk, size, sizeof(chunk))) break;
#pragma unroll
    for (int word = 0; word < SUM_CHUNK / 4; word++) sum += ((volatile __u32*)chunk)[word];
    offset += SUM_CHUNK;
    length -= size;
  }
  return fold(sum);
}

VARCO_INLINE __u16 datagram_sum(const struct packet* packet) {
  const __u16 sum = sum_bytes(packet->context, packet->link_header + sizeof(struct iphdr), bpf_ntohs(packet->udp->len));
  return fold((__u64)sum + pseudo_header_sum(packet));
}

// A sender with checksum offload behind a veth leaves only the pseudo-header's sum in the field, and nothing tells XDP.
// One complete checksum in 65,536 has that value too; the stream's previous packet tells the two apart.
VARCO_INLINE int has_partial_checksum(const struct packet* packet, struct stream* stream) {
  if (packet->udp->check != pseudo_header_sum(packet) || has_more_fragments(packet->ip)) {
    stream->partial_checksums = 0;
  } else if (!stream->partial_checksums) {
    stream->partial_checksums = datagram_sum(packet) != 0xffff;
  }
  return stream->partial_checksums;
}

// After the rewrite. `before` is changeable_sum() from before it.
VARCO_INLINE void seal_udp(const struct packet* packet, __u16 before, int partial, int generic) {
  struct udphdr* udp = packet->udp;
  __u16 check;
  if (partial && generic) {
    // The kernel still knows the checksum as partial, and whichever device it leaves the host by will complete it.
    udp->check = pseudo_header_sum(packet);
    return;
  }
  if (partial) {
    udp->check = 0;
    check = ~datagram_sum(packet);
  } else {
    // RFC 768: 0 is no checksum. Updating, unlike summing anew, leaves a damaged packet recognisable.
    if (udp->check == 0) return;
    check = ~fold((__u64)(__u16)~udp->check + (__u16)~before + changeable_sum(packet));
  }
  udp->check = check != 0 ? check : 0xffff;
}
