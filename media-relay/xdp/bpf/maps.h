#pragma once

#include <linux/bpf.h>
// After the kernel's types, which it needs.
#include <bpf/bpf_helpers.h>

#include "media-relay/xdp/bpf/structs.h"

struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, 1);
  __type(key, __u32);
  __type(value, struct settings);
} settings_map SEC(".maps");

// The daemon makes this one, in the size of the port range, or takes it over from its predecessor.
struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(map_flags, BPF_F_MMAPABLE);
  __uint(max_entries, 1);
  __type(key, __u32);
  __type(value, struct flow);
} flows_map SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_HASH);
  __uint(map_flags, BPF_F_NO_PREALLOC);
  __uint(max_entries, MAX_HOPS);
  __type(key, struct hop_key);
  __type(value, struct hop);
} hops_map SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_HASH);
  __uint(map_flags, BPF_F_NO_PREALLOC);
  __uint(max_entries, 2 * MAX_SIP_SOURCES);  // a new set is added before the old one is removed
  __type(key, __be32);
  __type(value, __u8);
} sources_map SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_LRU_HASH);
  __uint(max_entries, 1024);
  __type(key, struct fragment_key);
  __type(value, struct fragment);
} fragments_map SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
  __uint(max_entries, 1);
  __type(key, __u32);
  __type(value, struct counters);
} counters_map SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_RINGBUF);
  __uint(max_entries, 256 * 1024);
} detours_map SEC(".maps");

// A detour is too large for the stack.
struct {
  __uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
  __uint(max_entries, 1);
  __type(key, __u32);
  __type(value, struct detour);
} scratch_map SEC(".maps");

VARCO_INLINE void* only_entry(void* map) {
  const __u32 key = 0;
  return bpf_map_lookup_elem(map, &key);
}

VARCO_INLINE int drop(enum verdict cause) {
  struct counters* counters = only_entry(&counters_map);
  if (counters && cause < DROP_CAUSES) counters->drops[cause]++;
  return XDP_DROP;
}

VARCO_INLINE void count_relayed(__u32 length, int detoured) {
  struct counters* counters = only_entry(&counters_map);
  if (!counters) return;
  counters->packets++;
  counters->bytes += length;
  counters->detoured += detoured;
}
