#pragma once

#include <array>
#include <string>

#include "policies/crossing/crossing_state.hpp"
#include "sbc/admission/admission.hpp"
#include "sbc/call/call_summary.hpp"
#include "sbc/media/media_report.hpp"
#include "sbc/media/media_state.hpp"
#include "sip/dialog/dialog.hpp"
#include "sip/dialog/session_timer.hpp"

namespace varco::sbc {

// Plain data, like all of this file.
struct LegState {
  sip::Dialog dialog;
  sip::Path path;  // the one that the dialog was made on
  sip::SessionTimer session_timer;
};

// What a call is beside its dialogs.
struct CallState {
  CallSummary summary;
  MediaState media;
  policies::CrossingState crossing;
  std::array<Ticket, 2> tickets = std::array<Ticket, 2>();  // by Side
  bool suspended = false;                                   // by ISUP, so that no RTP is due
};

// All that an answered call needs to go on in another process.
struct SavedCall {
  CallState call;
  LegState caller;
  LegState callee;
};

// Where a shard keeps its answered calls. No method may block.
class CallStore {
 public:
  virtual ~CallStore() = default;
  // On answer, and after each change.
  virtual void save(const CallState& call, const LegState& caller, const LegState& callee) = 0;
  // A saved call has ended. The observer hears of it next.
  virtual void ended(const CallSummary& call, const MediaReport& media) = 0;
  // Whether another host may be serving the saved calls. Silence then proves nothing, and ends none of them.
  virtual bool in_doubt() const { return false; }
};

}  // namespace varco::sbc
