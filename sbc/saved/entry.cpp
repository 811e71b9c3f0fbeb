#include "sbc/saved/entry.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>

#include "sbc/saved/encoding.hpp"

namespace varco::sbc::saved {

template <>
inline constexpr std::optional last_value<ReleasedBy> = ReleasedBy::border;
template <>
inline constexpr std::optional last_value<policies::CallDirection> = policies::CallDirection::outgoing;
template <>
inline constexpr std::optional last_value<policies::Codec> = policies::Codec::t38;
template <>
inline constexpr std::optional last_value<policies::FaxLines> = policies::FaxLines::audio_and_image;
template <>
inline constexpr std::optional last_value<policies::FaxMode> = policies::FaxMode::fallback;
template <>
inline constexpr std::optional last_value<policies::Side> = policies::Side::callee;
template <>
inline constexpr std::optional last_value<sdp::Direction> = sdp::Direction::inactive;
template <>
inline constexpr std::optional last_value<sip::Transport> = sip::Transport::tls;

namespace {

constexpr char live_kind = 'L';
constexpr char ended_kind = 'E';
constexpr std::size_t header_size = 2;
constexpr std::size_t checksum_size = 4;

std::string checksum_of(std::string_view bytes) {
  const auto sum = ::crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  return {static_cast<char>(sum), static_cast<char>(sum >> 8U), static_cast<char>(sum >> 16U),
          static_cast<char>(sum >> 24U)};
}

template <typename... Fields>
std::string make_entry(char kind, const Fields&... fields) {
  constexpr std::size_t usual_size = 1000;
  std::string bytes;
  bytes.reserve(usual_size);
  bytes += {static_cast<char>(entry_version), kind};
  Encoder(bytes).put_struct(fields...);
  return sealed(std::move(bytes));
}

// What the rest of the border takes for granted of an answered call.
bool is_consistent(const SavedCall& saved) {
  const MediaLegs& legs = saved.call.media.legs;
  const auto has_its_line = [](const policies::Proposal& sdp) {
    return sdp.lines.empty() || sdp.live < sdp.lines.size();
  };
  return saved.call.summary.answered && std::ranges::all_of(legs, [&](const MediaLeg& leg) {
           return (leg.terms.codec || !legs[1].terms.codec) && has_its_line(leg.terms.ours) &&
                  has_its_line(leg.terms.theirs.proposal);
         });
}

}  // namespace

std::string sealed(std::string bytes) {
  bytes += checksum_of(bytes);
  return bytes;
}

std::string live_entry(const CallState& call, const LegState& caller, const LegState& callee) {
  return make_entry(live_kind, call, caller, callee);
}

std::string ended_entry(const CallSummary& call, const MediaReport& media) {
  return make_entry(ended_kind, call, media);
}

tl::expected<Entry, std::string> read_entry(std::string_view bytes) {
  if (bytes.size() < header_size + checksum_size) return tl::unexpected<std::string>("an entry is cut short");
  const std::string_view content = bytes.substr(0, bytes.size() - checksum_size);
  if (!bytes.ends_with(checksum_of(content))) return tl::unexpected<std::string>("an entry has a wrong checksum");
  if (const auto version = static_cast<std::uint8_t>(content[0]); version != entry_version) {
    return tl::unexpected(fmt::format("an entry has version {}, and this release reads {}", version, entry_version));
  }
  const std::string_view fields = content.substr(header_size);
  if (content[1] == live_kind) {
    if (auto call = decode<SavedCall>(fields); call && is_consistent(*call)) return std::move(*call);
  } else if (content[1] == ended_kind) {
    if (auto call = decode<EndedCall>(fields)) return std::move(*call);
  }
  return tl::unexpected<std::string>("an entry holds no call");
}

tl::expected<SavedCall, std::string> read_live_entry(std::string_view bytes) {
  auto entry = read_entry(bytes);
  if (!entry) return tl::unexpected(std::move(entry.error()));
  if (auto* call = std::get_if<SavedCall>(&*entry)) return std::move(*call);
  return tl::unexpected<std::string>("an entry holds a call that has ended");
}

}  // namespace varco::sbc::saved
