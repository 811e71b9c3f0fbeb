#include "policies/numbering/routing_number.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policies/numbering/districts.hpp"

namespace varco::policies {
namespace {

using Fault = std::string;  // empty for none

constexpr std::size_t op_id_length = 3;
constexpr std::size_t block_length = 6;
constexpr std::size_t longest_geographic = 11;
constexpr std::size_t longest_mobile = 10;
constexpr std::string_view carrier_prefix = "10";

std::span<const std::string> codes_of(const Operator& owner, Field field) {
  switch (field) {
    case Field::carrier:
      return owner.carrier_codes;
    case Field::vpn_code:
      return owner.vpn_codes;
    case Field::mobile_code:
      return {&owner.mobile_code, owner.mobile_code.empty() ? 0U : 1U};
    case Field::voicemail_code:
      return {&owner.voicemail_code, owner.voicemail_code.empty() ? 0U : 1U};
    default:
      return {};
  }
}

// A carrier code goes without its 10, which is the format's own code or stands in it.
std::string_view on_the_wire(std::string_view code, Field field) {
  if (field == Field::carrier && code.starts_with(carrier_prefix)) code.remove_prefix(carrier_prefix.size());
  return code;
}

// The longest code of any operator that `digits` start with.
std::string_view match_code(std::string_view digits, Field field, std::span<const Operator> operators) {
  std::string_view best;
  for (const Operator& each : operators) {
    for (const std::string& code : codes_of(each, field)) {
      if (code.size() > best.size() && digits.starts_with(on_the_wire(code, field))) best = code;
    }
  }
  return best;
}

bool is_voicemail(std::string_view digits, const KnownCodes& known) {
  return digits.size() > longest_mobile && !match_code(digits, Field::voicemail_code, known.operators).empty();
}

const Format* recognise(std::string_view digits, const KnownCodes& known) {
  if (digits == known.emergency_code) return &format_of(Form::plain);
  for (const Format& format : formats) {
    if (!format.code.empty() && digits.starts_with(format.code)) return &format;
  }
  if (digits.starts_with('C')) return nullptr;
  if (digits.starts_with("1482") || digits.starts_with("149")) return &format_of(Form::vpn);
  if (digits.starts_with('3') && digits.size() > longest_mobile) {
    if (is_voicemail(digits, known)) return &format_of(Form::voicemail);
    if (!match_code(digits, Field::mobile_code, known.operators).empty()) return &format_of(Form::mobile);
  }
  return &format_of(Form::plain);
}

// The digits taken by the fields that follow the number.
std::size_t tail_length(const Format& format) {
  std::size_t length = 0;
  for (const Field field : format.fields) {
    if (field == Field::origin) length += op_id_length;
    if (field == Field::nine || field == Field::ecall_mode) length += 1;
  }
  return length;
}

class FieldReader {
 public:
  FieldReader(const Format& format, std::string_view rest, std::span<const Operator> operators, RoutingNumber& out)
      : format_(format), rest_(rest), operators_(operators), out_(out) {}

  Fault read(Field field) {
    switch (field) {
      case Field::none:
        return {};
      case Field::district:
        out_.code = take(district_of(rest_).size());
        return out_.code.empty() ? "there is no such district" : "";
      case Field::op_id:
        return read_op_id();
      case Field::origin:
        for (const char digit : take(op_id_length)) {
          out_.origin.value = static_cast<std::uint16_t>(out_.origin.value * 10 + (digit - '0'));
        }
        return {};
      case Field::block:
        if (rest_.size() <= longest_geographic) return {};
        out_.code = take(block_length);
        return is_routing_block(out_.code) ? "" : "the block is in no real or fictitious district";
      case Field::number:
        return read_number();
      case Field::nine:
        return take(1) == "9" ? "" : "a 9 must separate the code from the operator id";
      case Field::ecall_mode:
        out_.manual = rest_.starts_with('1');
        return take(1) <= "1" ? "" : "the eCall digit must be 0 or 1";
      default:
        out_.code = match_code(rest_, field, operators_);
        take(on_the_wire(out_.code, field).size());
        return out_.code.empty() ? "no operator has this code" : "";
    }
  }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  Fault read_op_id() {
    const std::string_view digits = take(op_id_length);
    if (digits.size() < op_id_length) return "it ends before the operator id";
    const auto id = parse_op_id(digits);
    if (!id) return fmt::format("operator id {} is reserved", digits);
    out_.op_id = *id;
    return {};
  }

  Fault read_number() {
    const std::size_t length = rest_.size() - std::min(rest_.size(), tail_length(format_));
    const std::size_t longest = format_.form == Form::vpn ? longest_vpn_number - out_.code.size() : format_.longest;
    out_.number = take(length);
    if (format_.form == Form::plain || (length >= format_.shortest && length <= longest)) return {};
    if (format_.shortest == longest) return fmt::format("its number has {} digits, not {}", length, longest);
    return fmt::format("its number has {} digits, not {} to {}", length, format_.shortest, longest);
  }

  const Format& format_;
  std::string_view rest_;
  std::span<const Operator> operators_;
  RoutingNumber& out_;
};

tl::expected<Kind, std::string_view> kind_of_number(const RoutingNumber& fields, const KnownCodes& known) {
  std::string_view number = fields.number;
  if (fields.form == Form::selection || fields.form == Form::c10) {
    if (number.starts_with("0039") && !number.starts_with("003900")) number.remove_prefix(4);
    if (is_voicemail(number, known) && number.size() <= longest_mobile + 3) return Kind::mobile;
  }
  const auto kind = classify(number);
  // ST 769 §6.2.2: after a voicemail code that ends in 3, the mobile number may drop its own 3.
  if (!kind || *kind != Kind::mobile) {
    if (fields.form == Form::voicemail && fields.code.ends_with('3') && number.size() < longest_mobile)
      return Kind::mobile;
  }
  if (number == known.emergency_code && !(kind && is_emergency(service_of(*kind)))) return Kind::other_emergency;
  return kind;
}

}  // namespace

tl::expected<CalledNumber, std::string> parse_called(std::string_view digits, const KnownCodes& known) {
  if (!all_digits(digits.substr(digits.starts_with('C') ? 1 : 0))) {
    return tl::make_unexpected("only digits may follow +39 or +39C");
  }
  const Format* format = recognise(digits, known);
  if (format == nullptr) return tl::make_unexpected(fmt::format("{} is no routing code", digits.substr(0, 3)));

  CalledNumber called;
  called.fields.form = format->form;
  FieldReader reader(*format, digits.substr(format->code.size()), known.operators, called.fields);
  for (const Field field : format->fields) {
    if (Fault fault = reader.read(field); !fault.empty()) return tl::make_unexpected(std::move(fault));
  }
  if (format->carries.bits != 0) {
    const auto kind = kind_of_number(called.fields, known);
    if (!kind) return tl::make_unexpected(std::string(kind.error()));
    if (!format->carries.has(*kind)) {
      return tl::make_unexpected(
          fmt::format("its form cannot carry the {} number {}", name_of(service_of(*kind)), called.fields.number));
    }
    called.kind = *kind;
  }
  called.service = format->service ? *format->service : service_of(*called.kind);
  return called;
}

std::string user_part(const RoutingNumber& number) {
  if (number.form == Form::plain) return to_global(number.number).text;
  const Format& format = format_of(number.form);
  std::string text = "+39";
  text += format.code;
  for (const Field field : format.fields) {
    switch (field) {
      case Field::none:
        break;
      case Field::op_id:
        text += std::to_string(number.op_id.value);
        break;
      case Field::origin:
        text += fmt::format("{:03}", number.origin.value);
        break;
      case Field::number:
        text += number.number;
        break;
      case Field::nine:
        text += '9';
        break;
      case Field::ecall_mode:
        text += number.manual ? '1' : '0';
        break;
      default:
        text += on_the_wire(number.code, field);
    }
  }
  return text;
}

const Operator* code_owner(const RoutingNumber& number, std::span<const Operator> operators) {
  for (const Operator& each : operators) {
    const auto codes = codes_of(each, format_of(number.form).fields[0]);
    if (std::find(codes.begin(), codes.end(), number.code) != codes.end()) return &each;
  }
  return nullptr;
}

GlobalNumber to_global(std::string_view dialled) {
  const bool abroad = dialled.starts_with("00");
  GlobalNumber global{abroad ? "+" : "+39"};
  global.text += dialled.substr(abroad ? 2 : 0);
  return global;
}

}  // namespace varco::policies
