// Loss, reordering and jitter of a stream (RFC 3550 §6.4.1, appendix A), and the reading of its RTCP. Both engines
// compile this code, so their figures agree. Every read is checked against `end` in the way the BPF verifier follows.
#pragma once

#include "media-relay/flows/flow.h"

#ifdef __cplusplus
namespace varco::media::flow {
#endif

enum {
  RTP_HEADER = 12,
  MAX_DROPOUT = 3000,
  MAX_MISORDER = 64,
  BRIEF_DROPOUT = 100,
  SHORTEST_PACKET_NS = 5000000,
  MAX_DEVIATION_US = 500000,  // beyond it, the sender's timestamps have jumped
  RTCP_SENDER_REPORT = 200,
  RTCP_RECEIVER_REPORT = 201,
  RTCP_HEADER = 8,
  RTCP_SENDER_INFO = 20,
  RTCP_REPORT_BLOCK = 24,
};

VARCO_INLINE __u16 read16(const __u8* at) { return (__u16)(at[0] << 8 | at[1]); }
VARCO_INLINE __u32 read32(const __u8* at) { return (__u32)read16(at) << 16 | read16(at + 2); }

// Some send events with their own number, although RFC 3264 §5.1 says ours.
VARCO_INLINE int is_event(const struct rule* rule, __u8 payload_type) {
  return payload_type == rule->event_in || payload_type == rule->event_own;
}

// RTCP on the same port reads as a marked packet of a type from 64 to 95 (RFC 5761 §4).
VARCO_INLINE int is_rtp(const struct rule* rule, const __u8* data, const __u8* end, __u32 length) {
  if (length < RTP_HEADER || data + RTP_HEADER > end || data[0] >> 6 != 2) return 0;
  return (data[1] & 0xe0) != 0xc0 || is_event(rule, data[1] & 0x7f);
}

VARCO_INLINE void restart_sequence(struct stream* stream, __u16 sequence) {
  stream->sequence = sequence;
  stream->after_jump = sequence;
  stream->window = 1;
  stream->timed_ns = 0;
  stream->expected++;
  stream->received++;
}

// Returns whether the packet is a new one of the running sequence.
VARCO_INLINE int follow_sequence(struct stream* stream, __u16 sequence, __u64 now) {
  const __u16 ahead = (__u16)(sequence - stream->sequence);
  const __u16 behind = (__u16)(stream->sequence - sequence);
  if (behind < MAX_MISORDER) {
    if (stream->window >> behind & 1) {
      stream->duplicates++;
      return 0;
    }
    stream->window |= 1ULL << behind;
    stream->reordered++;
    stream->received++;
    return 1;
  }
  // A long gap is loss only if there was time to send that many packets.
  if (ahead <= BRIEF_DROPOUT || (ahead < MAX_DROPOUT && now - stream->last_ns > (__u64)ahead * SHORTEST_PACKET_NS)) {
    stream->window = ahead < MAX_MISORDER ? stream->window << ahead | 1 : 1;
    stream->sequence = sequence;
    stream->expected += ahead;
    stream->received++;
    return 1;
  }
  // Two packets in a row after a jump mean that the sender has started again (RFC 3550 A.1).
  if (sequence == stream->after_jump) {
    restart_sequence(stream, sequence);
    return 1;
  }
  stream->after_jump = (__u16)(sequence + 1);
  return 0;
}

VARCO_INLINE void follow_jitter(struct stream* stream, __u32 timestamp, __u8 payload_type, __u16 clock_khz, __u64 now) {
  if (stream->timed_ns != 0 && payload_type == stream->payload_type && clock_khz != 0) {
    const __u64 waited_us = now > stream->timed_ns ? (now - stream->timed_ns) / 1000 : 0;
    const __u32 ticks = timestamp - stream->timestamp;
    const int backwards = ticks >> 31 != 0;
    const __u64 sent_us = (__u64)(backwards ? 0 - ticks : ticks) * 1000 / clock_khz;
    const __u64 apart_us = waited_us > sent_us ? waited_us - sent_us : sent_us - waited_us;
    const __u64 deviation_us = backwards ? waited_us + sent_us : apart_us;
    if (deviation_us <= MAX_DEVIATION_US) {
      stream->jitter_us16 += (__u32)deviation_us - ((stream->jitter_us16 + 8) >> 4);
      if (stream->jitter_us16 > stream->max_jitter_us16) stream->max_jitter_us16 = stream->jitter_us16;
      stream->deviation_sum_us += deviation_us;
      stream->deviations++;
    }
  }
  stream->timed_ns = now;
  stream->timestamp = timestamp;
  stream->payload_type = payload_type;
}

VARCO_INLINE void meter_rtp(struct stream* stream, const struct rule* rule, const __u8* header, __u64 now) {
  const __u8 payload_type = header[1] & 0x7f;
  const __u16 sequence = read16(header + 2);
  const __u32 ssrc = read32(header + 8);
  if (stream->numbering != NUMBERED_RTP || ssrc != stream->ssrc) {
    stream->numbering = NUMBERED_RTP;
    stream->ssrc = ssrc;
    restart_sequence(stream, sequence);
  } else if (!follow_sequence(stream, sequence, now)) {
    return;
  }
  // All packets of an event have the timestamp of its start (RFC 4733 §2.2.1), which would read as jitter.
  if (!is_event(rule, payload_type)) follow_jitter(stream, read32(header + 4), payload_type, rule->clock_khz, now);
}

// UDPTL starts with a sequence number (ITU-T T.38 §9.1) and has no timestamp.
VARCO_INLINE void meter_udptl(struct stream* stream, __u16 sequence, __u64 now) {
  if (stream->numbering == NUMBERED_UDPTL) {
    follow_sequence(stream, sequence, now);
    return;
  }
  stream->numbering = NUMBERED_UDPTL;
  restart_sequence(stream, sequence);
}

// `other` is the RTCP of the other leg, whose sender reports this far end answers.
VARCO_INLINE void read_report_block(struct control* control, const struct control* other, const __u8* block,
                                    __u16 clock_khz, __u64 now) {
  control->loss = read32(block + 4);
  if (clock_khz != 0) control->jitter_us = (__u32)((__u64)read32(block + 12) * 1000 / clock_khz);
  control->reports++;
  const __u32 echoed = read32(block + 16);
  if (echoed == 0 || echoed != other->sender_report || now < other->sender_report_ns) return;
  const __u64 since_us = (now - other->sender_report_ns) / 1000;
  const __u64 held_us = (__u64)read32(block + 20) * 1000000 >> 16;
  if (since_us > held_us) control->round_trip_us = (__u32)(since_us - held_us);
}

// A compound packet starts with a report (RFC 3550 §6.1), and a call has one stream to report on.
VARCO_INLINE void read_rtcp(struct control* control, const struct control* other, const __u8* data, const __u8* end,
                            __u32 length, __u16 clock_khz, __u64 now) {
  if (length < RTCP_HEADER || data + RTCP_HEADER > end || data[0] >> 6 != 2) return;
  const __u32 size = ((__u32)read16(data + 2) + 1) * 4;
  if (size > length) return;
  __u32 offset = RTCP_HEADER;
  if (data[1] == RTCP_SENDER_REPORT) {
    offset += RTCP_SENDER_INFO;
    if (size < offset || data + offset > end) return;
    control->sender_report = read32(data + 10);
    control->sender_report_ns = now;
  } else if (data[1] != RTCP_RECEIVER_REPORT) {
    return;
  }
  const __u8* block = data + offset;
  if ((data[0] & 0x1f) == 0 || size < offset + RTCP_REPORT_BLOCK || block + RTCP_REPORT_BLOCK > end) return;
  read_report_block(control, other, block, clock_khz, now);
}

#ifdef __cplusplus
}  // namespace varco::media::flow
#endif
