// What both engines do with a packet from the signalled address before they send it on.
#pragma once

#include "media-relay/flows/flow.h"
#include "media-relay/flows/meter.h"

#ifdef __cplusplus
namespace varco::media::flow {
#endif

enum {
  IP_AND_UDP_HEADERS = 28,
  BURST_SECONDS = 5,
  RTCP_NS_PER_BYTE = 250000,  // 32 kbit/s
};

// A token bucket, kept as the time up to which the stream has used its rate.
VARCO_INLINE int within_rate(__u64* paid_until_ns, __u32 ns_per_byte, __u32 length, __u64 now) {
  const __u64 from = *paid_until_ns > now ? *paid_until_ns : now;
  if (from - now > BURST_SECONDS * 1000000000ULL) return 0;
  *paid_until_ns = from + (__u64)(length + IP_AND_UDP_HEADERS) * ns_per_byte;
  return 1;
}

// `length` is the datagram's; the bytes up to `end` may be fewer (a fragment) or more (Ethernet padding). What is not
// RTP crosses unmeasured: around a switch to fax the two ends do not change at the same moment.
VARCO_INLINE enum verdict admit_media(struct stream* stream, const struct rule* rule, const __u8* data, const __u8* end,
                                      __u32 length, __u64 now) {
  if (!within_rate(&stream->paid_until_ns, rule->ns_per_byte, length, now)) return DROP_POLICED;
  if (rule->flags & RULE_UDPTL) {
    if (length >= 2 && data + 2 <= end) meter_udptl(stream, read16(data), now);
  } else if (is_rtp(rule, data, end, length)) {
    meter_rtp(stream, rule, data, now);
  }
  stream->packets++;
  stream->bytes += length;
  stream->last_ns = now;
  return rule->flags & RULE_MUTED ? DROP_DIRECTION : ADMITTED;
}

VARCO_INLINE enum verdict admit_rtcp(struct control* control, const struct control* other, const struct rule* rule,
                                     const __u8* data, const __u8* end, __u32 length, __u64 now) {
  if (rule->flags & RULE_UDPTL) return DROP_NO_FLOW;
  if (!within_rate(&control->paid_until_ns, RTCP_NS_PER_BYTE, length, now)) return DROP_POLICED;
  read_rtcp(control, other, data, end, length, rule->clock_khz, now);
  control->packets++;
  control->last_ns = now;
  return ADMITTED;
}

// ST 769 §7.6.1. Only the payload type changes: marker, sequence number and timestamp stay.
VARCO_INLINE void renumber_event(const struct rule* rule, __u8* data, const __u8* end, __u32 length) {
  if (rule->event_out != NO_EVENT && is_rtp(rule, data, end, length) && is_event(rule, data[1] & 0x7f)) {
    data[1] = (__u8)((data[1] & 0x80) | rule->event_out);
  }
}

#ifdef __cplusplus
}  // namespace varco::media::flow
#endif
