#pragma once

// spandsp's own header has the only order in which its parts compile.
#include <spandsp.h>

#include <memory>

namespace varco::media {

// Owns the state of a C library that `free` ends.
template <auto free>
struct FreedBy {
  void operator()(auto* state) const { free(state); }
};
template <typename State, auto free>
using Owned = std::unique_ptr<State, FreedBy<free>>;

}  // namespace varco::media
