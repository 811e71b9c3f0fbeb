#pragma once

#include <optional>

#include "sbc/call/saved_call.hpp"

namespace varco::sbc::cluster {

// Where both hosts have had a call: the copy that has heard more from the peers, with CSeqs that are safe after either.
// Nothing if `own` will do as it is.
std::optional<SavedCall> better_than(const SavedCall& own, SavedCall other);

}  // namespace varco::sbc::cluster
