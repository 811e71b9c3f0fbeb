// Relays RTP, RTCP and UDPTL between the legs of each bridge, and drops what strangers send to our SIP and media
// ports. Everything else goes to the kernel as it came.
#include "media-relay/flows/admit.h"
#include "media-relay/xdp/bpf/fragments.h"
#include "media-relay/xdp/bpf/maps.h"
#include "media-relay/xdp/bpf/parse.h"
#include "media-relay/xdp/bpf/send.h"

enum { NOT_OURS = -1 };

// The two searches are not static, so that the verifier does not walk the rest of the program once for each round.
__attribute__((noinline)) int is_sip_listener(__be32 address, __u32 port) {
  const struct settings* settings = only_entry(&settings_map);
  if (!settings) return 0;
  for (__u32 at = 0; at < MAX_LISTENERS && at < settings->listener_count; at++) {
    if (settings->listeners[at].port == port && settings->listeners[at].address == address) return 1;
  }
  return 0;
}

__attribute__((noinline)) int position_of(__be32 address, __u32 ifindex) {
  const struct settings* settings = only_entry(&settings_map);
  if (!settings) return NOT_OURS;
  for (__u32 at = 0; at < MAX_ADDRESSES && at < settings->address_count; at++) {
    const struct media_address* ours = &settings->addresses[at];
    if (ours->address == address) return ours->ignored_ifindex == ifindex ? NOT_OURS : (int)at;
  }
  return NOT_OURS;
}

VARCO_INLINE struct flow* flow_of(const struct packet* packet, const struct settings* settings) {
  const __u32 pair = ((__u32)bpf_ntohs(packet->udp->dest) - settings->first_port) / 2;
  if (pair >= settings->pairs_per_address) return NULL;
  const int position = position_of(packet->ip->daddr, packet->context->ingress_ifindex);
  if (position == NOT_OURS) return NULL;
  const __u32 index = position * settings->pairs_per_address + pair;
  return bpf_map_lookup_elem(&flows_map, &index);
}

// If the daemon has moved on during the copy it may have overwritten the rule, so the copy is made again.
VARCO_INLINE void copy_rule(const struct flow* flow, struct rule* rule) {
  const volatile __u32* generation = &flow->generation;
  const __u32 seen = *generation;
  *rule = flow->rules[seen & 1];
  asm volatile("" ::: "memory");
  const __u32 current = *generation;
  if (current != seen) *rule = flow->rules[current & 1];
}

// Another program of the host may use a port inside the media range.
VARCO_INLINE int has_socket(const struct packet* packet) {
  struct bpf_sock_tuple tuple = {.ipv4 = {.saddr = packet->ip->saddr,
                                          .daddr = packet->ip->daddr,
                                          .sport = packet->udp->source,
                                          .dport = packet->udp->dest}};
  struct bpf_sock* socket = bpf_sk_lookup_udp(packet->context, &tuple, sizeof(tuple.ipv4), BPF_F_CURRENT_NETNS, 0);
  if (!socket) return 0;
  bpf_sk_release(socket);
  return 1;
}

VARCO_INLINE int refuse(struct flow* flow, enum verdict cause) {
  flow->stream.dropped++;
  return drop(cause);
}

VARCO_INLINE int is_rtcp(const struct packet* packet) { return bpf_ntohs(packet->udp->dest) & 1; }
VARCO_INLINE __u32 payload_length(const struct packet* packet) {
  return bpf_ntohs(packet->udp->len) - sizeof(struct udphdr);
}

VARCO_INLINE enum verdict admit(const struct packet* packet, struct flow* flow, const struct rule* rule, __u64 now) {
  const __u8* data = (const __u8*)(packet->udp + 1);
  if (!is_rtcp(packet)) return admit_media(&flow->stream, rule, data, packet->end, payload_length(packet), now);
  const struct flow* partner = bpf_map_lookup_elem(&flows_map, &rule->partner);
  if (!partner) return DROP_NO_FLOW;
  return admit_rtcp(&flow->control, &partner->control, rule, data, packet->end, payload_length(packet), now);
}

VARCO_INLINE void rewrite(const struct packet* packet, struct flow* flow, const struct rule* rule, int generic) {
  const int rtcp = is_rtcp(packet);
  const int partial = has_partial_checksum(packet, &flow->stream);
  const __u16 before = changeable_sum(packet);
  const struct hop_key to = {.from = rule->out_address, .to = rule->to_address};
  readdress(packet->ip, &to, rule->tos);
  packet->udp->source = rtcp ? rule->out_port | bpf_htons(1) : rule->out_port;
  packet->udp->dest = rtcp ? rule->to_rtcp_port : rule->to_port;
  if (!rtcp) renumber_event(rule, (__u8*)(packet->udp + 1), packet->end, payload_length(packet));
  seal_udp(packet, before, partial, generic);
}

VARCO_INLINE int forward(const struct packet* packet, struct flow* flow, const struct rule* rule, int generic,
                         __u64 now) {
  if ((is_rtcp(packet) ? rule->to_rtcp_port : rule->to_port) == 0) return refuse(flow, DROP_DIRECTION);
  const struct hop_key to = {.from = rule->out_address, .to = rule->to_address};
  const struct hop* hop = bpf_map_lookup_elem(&hops_map, &to);
  if (hop && hop->ifindex == 0) return refuse(flow, DROP_NO_ROUTE);
  const int direct = hop && bpf_ntohs(packet->ip->tot_len) <= hop->mtu;
  if (has_more_fragments(packet->ip)) {
    if (!direct) return refuse(flow, hop ? DROP_MALFORMED : DROP_NO_ROUTE);
    expect_fragments(packet, &to, rule->tos, now);
  }
  const __u32 length = payload_length(packet);
  rewrite(packet, flow, rule, generic);
  if (direct) {
    count_relayed(length, 0);
    return transmit(packet, hop);
  }
  const enum verdict queued = queue_detour(packet, length);
  if (queued != ADMITTED) return refuse(flow, queued);
  count_relayed(length, 1);
  return XDP_DROP;
}

VARCO_INLINE int relay(const struct packet* packet, struct flow* flow, const struct rule* rule,
                       const struct settings* settings) {
  const __u64 now = bpf_ktime_get_ns();
  if (now > settings->expires_ns) return XDP_PASS;
  if (rule->source == 0 || packet->ip->saddr != rule->source) return refuse(flow, DROP_WRONG_SOURCE);
  if (rule->flags & RULE_SOCKETS) return XDP_PASS;
  if (!is_sound_udp(packet)) return refuse(flow, DROP_MALFORMED);
  const enum verdict verdict = admit(packet, flow, rule, now);
  if (verdict != ADMITTED) return refuse(flow, verdict);
  return forward(packet, flow, rule, settings->generic, now);
}

VARCO_INLINE int drop_while_leased(enum verdict cause, const struct settings* settings) {
  return bpf_ktime_get_ns() > settings->expires_ns ? XDP_PASS : drop(cause);
}

VARCO_INLINE int guard_sip(const struct packet* packet, const struct settings* settings) {
  const __be32 source = packet->ip->saddr;
  if (!settings->guard_sip || bpf_map_lookup_elem(&sources_map, &source)) return XDP_PASS;
  return drop_while_leased(DROP_UNKNOWN_SIP_SOURCE, settings);
}

SEC("xdp")
int varco_relay(struct xdp_md* context) {
  struct packet packet;
  if (!parse_ipv4(context, &packet)) return XDP_PASS;
  const int is_udp = packet.ip->protocol == IPPROTO_UDP;
  if (!is_udp && packet.ip->protocol != IPPROTO_TCP) return XDP_PASS;
  if (is_later_fragment(packet.ip)) return is_udp ? relay_later_fragment(&packet) : XDP_PASS;
  const struct settings* settings = only_entry(&settings_map);
  if (!settings || !parse_ports(&packet)) return XDP_PASS;
  // Media first, as nearly every packet is. A SIP port inside the media range never has a flow.
  struct flow* flow = is_udp ? flow_of(&packet, settings) : NULL;
  if (flow) {
    struct rule rule;
    copy_rule(flow, &rule);
    if (rule.flags & RULE_ACTIVE) return relay(&packet, flow, &rule, settings);
  }
  if (is_sip_listener(packet.ip->daddr, packet.udp->dest)) return guard_sip(&packet, settings);
  return flow && !has_socket(&packet) ? drop_while_leased(DROP_NO_FLOW, settings) : XDP_PASS;
}
