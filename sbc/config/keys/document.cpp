#include <sched.h>

#include <algorithm>
#include <string>

#include "sbc/config/keys/subjects.hpp"
#include "sbc/shard/shard.hpp"

namespace varco::sbc::config {
namespace {

std::size_t usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) return max_shards;
  return std::clamp<std::size_t>(static_cast<std::size_t>(CPU_COUNT(&cores)), 1, max_shards);
}

void process_keys(Keys& keys, Config& config) {
  keys.add("state_dir", config.state_dir, file_path(), "Folder of the number database, saved calls and call records",
           {.required = true, .restart = true});
  config.threads = usable_cores();
  keys.add("threads", config.threads, integer<std::size_t>(1, max_shards), "Signalling shards",
           {.restart = true, .default_words = "the number of cores"});
  keys.add("batch_ms", config.batch, milliseconds(0, 10),
           "From 1,000 SIP messages a second, they are read this often, for less CPU; 0 to read each at once");
  keys.group("overload", "When new calls are shed", [&](Keys& overload) {
    overload.add("queue_delay_ms", config.overload.queue_delay, milliseconds(0, 2'000),
                 "A shard whose messages keep waiting longer than this sheds new calls; 0 for never");
  });
}

}  // namespace

void document_keys(Keys& keys, Config& config) {
  std::string schema;
  keys.add("$schema", schema, text(), "Where an editor finds the JSON Schema; Varco ignores it");
  operator_keys(keys, config);
  interface_keys(keys, config);
  peer_keys(keys, config);
  routing_keys(keys, config);
  media_keys(keys, config);
  operation_keys(keys, config);
  process_keys(keys, config);
  cluster_keys(keys, config);
  check_addresses(keys, config);
}

}  // namespace varco::sbc::config
