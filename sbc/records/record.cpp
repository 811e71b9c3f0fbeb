#include "sbc/records/record.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "sbc/log/text.hpp"

namespace varco::sbc {
namespace {

constexpr std::size_t max_text_bytes = 512;
constexpr std::array<std::string_view, 4> releaser_names{"", "caller", "callee", "border"};

// A field's name is its prefix, for the leg, and its stem.
struct FieldName {
  std::string_view prefix;
  std::string_view stem;
};

template <typename Visitor>
void visit_leg(Visitor& visit, std::string_view prefix, const LegSummary& leg, const LegReport& media) {
  visit.text({prefix, "peer"}, leg.peer);
  visit.text({prefix, "call_id"}, leg.sip_call_id);
  visit.text({prefix, "calling"}, leg.calling);
  visit.text({prefix, "called"}, leg.called);
  visit.text({prefix, "codec"}, media.codec);

  const StreamReport& stream = media.received;
  const auto measured = [&](double value) { return stream.packets != 0 ? std::optional(value) : std::nullopt; };
  visit.count({prefix, "packets"}, stream.packets);
  visit.count({prefix, "bytes"}, stream.bytes);
  visit.count({prefix, "lost"}, stream.lost);
  visit.count({prefix, "reordered"}, stream.reordered);
  visit.decimal({prefix, "loss_percent"}, measured(stream.loss_percent));
  visit.decimal({prefix, "jitter_ms"}, measured(stream.jitter_ms));
  visit.decimal({prefix, "mos"}, stream.mos);
  visit.decimal({prefix, "rtcp_loss_percent"}, stream.reported_loss_percent);
  visit.decimal({prefix, "rtcp_jitter_ms"}, stream.reported_jitter_ms);
}

// The one list of a record's fields.
template <typename Visitor>
void visit_record(Visitor& visit, const Record& record) {
  const CallSummary& call = record.call;
  const std::chrono::duration<double> talk =
      call.answered && call.ended ? *call.ended - *call.answered : WallTime::duration{};
  visit.count({"", "version"}, record_version);
  visit.text({"", "id"}, hex_id(call.id));
  visit.time({"", "started"}, call.started);
  visit.time({"", "alerted"}, call.alerted);
  visit.time({"", "answered"}, call.answered);
  visit.time({"", "ended"}, call.ended);
  visit.decimal({"", "duration_s"}, std::max(talk.count(), 0.0));
  visit.text({"", "service"}, call.service);
  visit.flag({"", "emergency"}, call.emergency);
  visit.text({"", "outcome"}, to_string(record.outcome));
  visit.count({"", "status"}, static_cast<std::uint64_t>(call.status));
  visit.count({"", "cause"}, call.cause.value);
  visit.text({"", "released_by"}, releaser_names.at(static_cast<std::size_t>(call.released_by)));
  visit.text({"", "rule"}, call.rule);
  visit.text({"", "reason"}, call.reason);
  visit_leg(visit, "in_", call.in, record.media.caller);
  visit_leg(visit, "out_", call.out, record.media.callee);
  visit.flag({"", "transcoded"}, record.media.transcoded);
  visit.flag({"", "fax"}, record.media.fax);
  visit.flag({"", "fax_gateway"}, record.media.fax_gateway);
  visit.flag({"", "one_way_audio"}, record.media.one_way_audio);
}

// What stands before each value of a line.
std::vector<std::string> json_keys() {
  std::vector<std::string> keys;
  for (const RecordField& field : record_fields()) keys.push_back((keys.empty() ? "{\"" : ",\"") + field.name + "\":");
  return keys;
}

class JsonLine {
 public:
  JsonLine(std::string& out, const std::vector<std::string>& keys) : out_(out), key_(keys.begin()) {}

  void text(FieldName, std::string_view value) {
    if (value.empty()) return put("null");
    append_quoted(out_ += *key_++, value.substr(0, max_text_bytes));
  }
  void time(FieldName, std::optional<WallTime> value) {
    if (!value) return put("null");
    put("\"");
    append_iso_time(out_, *value);
    out_ += '"';
  }
  void flag(FieldName, bool value) { put(value ? "true" : "false"); }
  void count(FieldName, std::uint64_t value) {
    const fmt::format_int digits(value);
    put({digits.data(), digits.size()});
  }
  void decimal(FieldName, std::optional<double> value) {
    if (!value || !std::isfinite(*value)) return put("null");
    if (*value == 0) return put("0");
    put(fmt::format(FMT_COMPILE("{}"), std::round(*value * 1000) / 1000));
  }

 private:
  void put(std::string_view value) { out_.append(*key_++).append(value); }

  std::string& out_;
  std::vector<std::string>::const_iterator key_;
};

struct FieldList {
  void text(FieldName name, std::string_view) { add(name, FieldKind::text); }
  void time(FieldName name, std::optional<WallTime>) { add(name, FieldKind::time); }
  void flag(FieldName name, bool) { add(name, FieldKind::flag); }
  void count(FieldName name, std::uint64_t) { add(name, FieldKind::number); }
  void decimal(FieldName name, std::optional<double>) { add(name, FieldKind::number); }
  void add(FieldName name, FieldKind kind) { fields.push_back({std::string(name.prefix).append(name.stem), kind}); }

  std::vector<RecordField> fields;
};

}  // namespace

void append_record(std::string& out, const Record& record) {
  static const std::vector<std::string> keys = json_keys();
  JsonLine line(out, keys);
  visit_record(line, record);
  out += "}\n";
}

std::optional<CallId> id_of_record(std::string_view line) {
  constexpr std::string_view key = R"("id":")";
  const std::size_t at = line.find(key);
  return at == std::string_view::npos ? std::nullopt : parse_hex_id(line.substr(at + key.size(), 16));
}

std::vector<RecordField> record_fields() {
  FieldList list;
  visit_record(list, Record{});
  return list.fields;
}

}  // namespace varco::sbc
