#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sbc/call/call_summary.hpp"
#include "sbc/media/media_report.hpp"
#include "sbc/records/outcome.hpp"

namespace varco::sbc {

// Raised when a field goes or changes its meaning; a new field leaves it as it is.
inline constexpr int record_version = 1;

struct Record {
  CallSummary call;
  Outcome outcome = Outcome::failed;
  MediaReport media;
};

// One flat JSON object and a newline. Every record has every field; what is unknown is null.
void append_record(std::string& out, const Record& record);

// The id of a line that `append_record` wrote, without parsing the rest of it.
std::optional<CallId> id_of_record(std::string_view line);

enum class FieldKind : std::uint8_t { text, time, number, flag };

struct RecordField {
  std::string name;
  FieldKind kind = FieldKind::text;
};

std::vector<RecordField> record_fields();  // in order

}  // namespace varco::sbc
