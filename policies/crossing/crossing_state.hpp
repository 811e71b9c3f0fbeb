#pragma once

#include <optional>
#include <string>

namespace varco::policies {

// What the crossing remembers of one call. Plain data; it starts empty.
struct CrossingState {
  std::string called;   // global form, kept to tell the caller of a diversion
  std::string calling;  // global form, kept to answer an identification request
  bool calling_restricted = false;
  bool emergency = false;
  bool clearmode = false;
  bool address_complete = false;  // the caller has had its ACM
  bool answered = false;
  bool caller_holds = false;
  bool callee_holds = false;
  std::optional<bool> offered_hold;  // what the open offer asks for; it holds once that is accepted
};

}  // namespace varco::policies
