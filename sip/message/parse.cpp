#include <algorithm>
#include <array>
#include <cstring>

#include "sip/message/limits.hpp"
#include "sip/message/lines.hpp"
#include "sip/message/message.hpp"
#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"
#include "sip/message/via.hpp"

namespace varco::sip {
namespace {

// The headers that the parser reads itself. A response repeats those up to `cseq`.
enum class Field : std::uint8_t { via, from, to, call_id, cseq, max_forwards, content_length, content_type, other };

struct FieldText {
  std::string_view name;
  std::string_view repeated;
};

constexpr std::array<FieldText, static_cast<std::size_t>(Field::other)> field_texts = {{
    {"Via", ""},
    {"From", "Repeated From"},
    {"To", "Repeated To"},
    {"Call-ID", "Repeated Call-ID"},
    {"CSeq", "Repeated CSeq"},
    {"Max-Forwards", "Repeated Max-Forwards"},
    {"Content-Length", "Repeated Content-Length"},
    {"Content-Type", "Repeated Content-Type"},
}};

Field field_named(std::string_view name) {
  return static_cast<Field>(std::ranges::find(field_texts, name, &FieldText::name) - field_texts.begin());
}

bool is_visible(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) { return c > ' ' && c < 0x7f; });
}

// A user part may hold a '?' of its own.
bool has_uri_headers(std::string_view uri) { return uri.find('?', uri.find('@') + 1) != std::string_view::npos; }

struct Sequence {
  std::uint32_t number = 0;
  std::string_view method;
};

std::optional<Sequence> read_sequence(std::string_view value) {
  std::size_t digits = 0;
  while (digits < value.size() && value[digits] != ' ' && value[digits] != '\t') ++digits;
  const auto number = parse_number(value.substr(0, digits));
  const std::string_view method = value.substr(std::min(value.find_first_not_of(" \t", digits), value.size()));
  if (!number || !is_token(method)) return std::nullopt;
  return Sequence{*number, method};
}

bool read_party(std::string_view value, Party& party) {
  party.value = value;
  const auto parts = split_name_addr(value);
  if (!parts) return false;
  party.uri = parts->uri;
  party.tag = parameter(parts->parameters, "tag").value_or("");
  return true;
}

}  // namespace

// Reads on past a fault, since the refusal needs the headers that follow it. The first fault is the one reported.
// libre's sip_msg_decode cannot do this step: it gives nothing back for a bad message, and loses parts of good ones.
class MessageParser {
 public:
  explicit MessageParser(std::string_view bytes) {
    if (bytes.size() > limits::message_bytes) {
      fail("Message Too Large", 513);
      bytes = bytes.substr(0, bytes.rfind('\n', limits::message_bytes) + 1);
    }
    message_.storage_ = std::make_shared_for_overwrite<char[]>(bytes.size() + 1);
    bytes.copy(message_.storage_.get(), bytes.size());  // libstdc++ 12's ranges::copy would go byte by byte
    message_.raw_ = {message_.storage_.get(), bytes.size()};
  }

  tl::expected<Message, ParseError> parse() && {
    std::string_view rest = message_.raw_;
    read_start_line(take_line(rest));
    rest = read_headers(rest);
    read_transaction();
    read_dialog();
    read_body(rest);
    if (error_.reason.empty()) return std::move(message_);
    if (is_request_ && method_ != "ACK" && field(Field::via)) error_.request = std::move(message_);
    return tl::unexpected(std::move(error_));
  }

 private:
  void fail(std::string_view reason, int status = 400) {
    if (!error_.reason.empty()) return;
    error_.status = status;
    error_.reason = reason;
  }

  std::optional<std::string_view>& field(Field which) { return fields_[static_cast<std::size_t>(which)]; }

  void read_start_line(std::string_view line) {
    if (line.size() > limits::line_bytes) fail("Start Line Too Long", 513);
    const std::string_view first = line.substr(0, line.find(' '));
    const std::string_view rest = line.substr(std::min(first.size() + 1, line.size()));
    if (starts_with_ignoring_case(first, "SIP/")) {
      read_version(first);
      read_status(rest);
    } else {
      read_request_line(first, rest);
    }
  }

  void read_version(std::string_view version) {
    if (equals_ignoring_case(version, "SIP/2.0")) return;
    if (starts_with_ignoring_case(version, "SIP/")) fail("Version Not Supported", 505);
    fail("Malformed Start Line");
  }

  void read_status(std::string_view text) {
    const std::string_view code = text.substr(0, text.find(' '));
    const std::uint32_t status = code.size() == 3 ? parse_number(code).value_or(0) : 0;
    if (status < 100 || status > 699) fail("Status Code Out Of Range");
    message_.status_ = static_cast<int>(status);
    message_.reason_ = as_one_line(trim(text.substr(code.size())));
  }

  // Extra spaces around the Request-URI are forgiven (RFC 4475 §3.1.2.9, §3.1.2.10).
  void read_request_line(std::string_view method, std::string_view rest) {
    is_request_ = is_token(method);
    method_ = method;
    rest = trim(rest);
    const std::size_t space = rest.rfind(' ');
    if (!is_request_ || space == std::string_view::npos) return fail("Malformed Start Line");
    read_version(rest.substr(space + 1));
    const std::string_view uri = message_.request_uri_ = trim(rest.substr(0, space));
    const auto scheme = scheme_of(uri);
    if (!scheme || !is_visible(uri)) return fail("Malformed Request-URI");
    // RFC 3261 §19.1.1
    if ((scheme == Scheme::sip || scheme == Scheme::sips) && has_uri_headers(uri)) fail("Headers In Request-URI");
  }

  std::string_view read_headers(std::string_view lines) {
    constexpr std::size_t usual_count = 24;
    message_.headers_.reserve(usual_count);
    HeaderReader reader(lines);
    while (const auto line = reader.next()) read_header(*line);
    if (!reader.found_blank_line()) fail("No Blank Line After Headers");
    return reader.rest();
  }

  void read_header(std::string_view line) {
    if (line.size() > limits::line_bytes) return fail("Header Too Long", 513);
    const HeaderView written = split_header(line);
    if (!is_token(written.name) || written.name.data() != line.data()) return fail("Malformed Header Line");
    const std::string_view name = canonical_name(written.name);
    const Field which = field_named(name);
    if (message_.headers_.size() >= limits::headers) {
      fail("Too Many Headers", 513);
      if (which > Field::cseq || field(which)) return;
    }
    const std::string_view value = as_one_line(written.value);
    message_.headers_.push_back({name, value});
    if (which == Field::other) return;
    if (!field(which)) {
      field(which) = value;
    } else if (which != Field::via && field(which) != value) {
      fail(field_texts[static_cast<std::size_t>(which)].repeated);
    }
  }

  std::string_view as_one_line(std::string_view value) {
    if (!has_control(value)) return value;
    if (!message_.unfolded_) message_.unfolded_ = std::make_shared_for_overwrite<char[]>(message_.raw_.size());
    char* place = message_.unfolded_.get() + (value.data() - message_.raw_.data());
    return {place, unfold(value, place)};
  }

  void read_transaction() {
    auto vias = field(Field::via);
    if (!vias) fail("Missing Via");
    if (vias && !read_via(take_item(*vias, ','), message_.via_)) fail("Malformed Via");

    const auto sequence = read_sequence(field(Field::cseq).value_or(""));
    if (!sequence) fail(field(Field::cseq) ? "Malformed CSeq" : "Missing CSeq");
    if (sequence && is_request_ && sequence->method != method_) fail("CSeq Names Another Method");
    if (sequence && !is_request_) method_ = sequence->method;
    message_.cseq_ = {sequence ? sequence->number : 0, method_named(method_), method_};

    if (is_request_ && field(Field::max_forwards)) {
      const auto hops = parse_number(*field(Field::max_forwards));
      if (!hops || *hops > 255) return fail("Malformed Max-Forwards");
      message_.max_forwards_ = static_cast<int>(*hops);
    }
  }

  void read_dialog() {
    message_.call_id_ = field(Field::call_id).value_or("");
    if (!is_visible(message_.call_id_)) fail(field(Field::call_id) ? "Malformed Call-ID" : "Missing Call-ID");
    if (!read_party(field(Field::from).value_or(""), message_.from_)) {
      fail(field(Field::from) ? "Malformed From" : "Missing From");
    }
    if (!read_party(field(Field::to).value_or(""), message_.to_)) {
      fail(field(Field::to) ? "Malformed To" : "Missing To");
    }
  }

  void read_body(std::string_view rest) {
    message_.body_ = rest;
    if (!field(Field::content_length)) return;
    const auto length = parse_number(*field(Field::content_length));
    if (!length) return fail("Malformed Content-Length");
    if (*length > rest.size()) return fail("Body Shorter Than Content-Length");
    message_.body_ = rest.substr(0, *length);
    message_.raw_.remove_suffix(rest.size() - *length);
  }

  Message message_;
  ParseError error_;
  std::array<std::optional<std::string_view>, field_texts.size()> fields_;
  std::string_view method_;
  bool is_request_ = false;
};

tl::expected<Message, ParseError> parse(std::string_view bytes) { return MessageParser(skip_line_ends(bytes)).parse(); }

}  // namespace varco::sip
