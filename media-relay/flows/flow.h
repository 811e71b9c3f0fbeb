// The state of one port pair, shared by the BPF program (C) and the daemon (C++) through mapped memory.
// Addresses and ports are in network byte order; times are CLOCK_MONOTONIC.
#pragma once

#include <linux/types.h>

#define VARCO_INLINE static inline __attribute__((always_inline))

#ifdef __cplusplus
namespace varco::media::flow {
#endif

enum {
  // A process takes over its predecessor's table only if this is the same: raise it with any change to this file.
  LAYOUT_VERSION = 2,
  MAX_DATAGRAM = 4096,
  NO_EVENT = 0xff,
};

// In the order of media::Drop.
enum verdict {
  DROP_NO_FLOW,
  DROP_WRONG_SOURCE,
  DROP_DIRECTION,
  DROP_POLICED,
  DROP_MALFORMED,
  DROP_NO_ROUTE,
  DROP_OVERFLOW,
  DROP_UNKNOWN_SIP_SOURCE,
  DROP_CAUSES,
  ADMITTED = DROP_CAUSES,
};

enum {
  RULE_ACTIVE = 1,
  RULE_UDPTL = 2,
  RULE_SOCKETS = 4,  // XDP checks the source and leaves the rest to the socket engine
  RULE_MUTED = 8,    // the far end has not negotiated to send
};

// What to do with the packets that arrive at the pair.
struct rule {
  __be32 source;
  __be32 out_address;
  __be32 to_address;
  __be16 out_port;      // even
  __be16 to_port;       // 0: media has nowhere to go
  __be16 to_rtcp_port;  // 0: nor has RTCP
  __u8 flags;
  __u8 tos;
  __u8 event_in;
  __u8 event_out;
  __u16 clock_khz;
  __u32 ns_per_byte;  // 0: not policed
  __u32 partner;      // the index of the bridge's other pair
  __u8 event_own;     // the number in the sender's SDP
};

enum numbering { UNNUMBERED, NUMBERED_RTP, NUMBERED_UDPTL };

struct stream {
  __u64 bytes;
  __u64 last_ns;
  __u64 paid_until_ns;  // the policer's
  __u64 window;         // bit n: sequence - n has come
  __u64 timed_ns;       // with `timestamp` and `payload_type`, the last packet that counted for jitter
  __u64 deviation_sum_us;
  __u32 deviations;
  __u32 jitter_us16;  // in sixteenths of a microsecond
  __u32 max_jitter_us16;
  __u32 timestamp;
  __u32 ssrc;
  __u32 packets;
  __u32 expected;
  __u32 received;
  __u32 reordered;
  __u32 duplicates;
  __u32 dropped;
  __u16 sequence;  // the highest
  __u16 after_jump;
  __u8 payload_type;
  __u8 numbering;
  __u8 partial_checksums;
};

struct control {
  __u64 last_ns;
  __u64 paid_until_ns;
  __u64 sender_report_ns;
  __u32 sender_report;  // the middle of its NTP timestamp, which the other side echoes
  __u32 packets;
  __u32 reports;
  __u32 loss;  // fraction and count, as on the wire
  __u32 jitter_us;
  __u32 round_trip_us;  // 0: unknown
};

// The daemon writes the rule that is not in force, then counts `generation` up: no packet meets half a rule.
struct flow {
  __u32 generation;
  struct rule rules[2];
  struct stream stream;
  struct control control;
} __attribute__((aligned(64)));

#ifdef __cplusplus
}  // namespace varco::media::flow
#endif
