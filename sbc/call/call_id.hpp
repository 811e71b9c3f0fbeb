#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "sip/transaction/ids.hpp"

namespace varco::sbc {

// Places a Call-ID among any number of shards. Both legs of a call have the same one, so a saved call stays whole when
// the number changes.
struct ShardKey {
  std::uint16_t value = 0;
};

ShardKey shard_key(std::string_view call_id);
std::string make_call_id(ShardKey key, sip::Ids& ids);

}  // namespace varco::sbc
