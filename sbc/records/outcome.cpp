#include "sbc/records/outcome.hpp"

namespace varco::sbc {

Outcome outcome_of(const CallSummary& call) {
  if (call.answered) return Outcome::answered;
  if (call.released_by == ReleasedBy::caller) return Outcome::cancelled;
  switch (call.cause.value) {  // ITU-T Q.850
    case 17:
      return Outcome::busy;
    case 18:
    case 19:
    case 20:
      return Outcome::no_answer;
    case 21:
      return Outcome::declined;
    case 1:
    case 22:
    case 28:
      return Outcome::wrong_number;
    default:
      return Outcome::failed;
  }
}

}  // namespace varco::sbc
