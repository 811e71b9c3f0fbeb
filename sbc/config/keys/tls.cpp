#include <fmt/chrono.h>

#include <array>
#include <chrono>

#include "sbc/config/keys/subjects.hpp"
#include "sip/message/uri.hpp"

namespace varco::sbc::config {
namespace {

struct TlsFileKey {
  std::string_view name;
  std::filesystem::path sip::TlsFiles::*file;
  std::string_view meaning;
};

// In the order of sip::TlsError::File.
constexpr std::array<TlsFileKey, 3> tls_file_keys = {{
    {"certificate", &sip::TlsFiles::certificate, "PEM file of our certificate, then any intermediates"},
    {"private_key", &sip::TlsFiles::private_key, "PEM file of its key, without a pass phrase"},
    {"authorities", &sip::TlsFiles::authorities, "PEM file of the authorities that may sign the peer's certificate"},
}};

Kind<std::string> certificate_name() {
  return text(R"(a domain or an IPv4 address, such as "sbc.beta.it")", [](std::string_view name) {
    const std::string as_uri = "sip:" + std::string(name);
    const auto uri = sip::parse_uri(as_uri);
    // To OpenSSL, a leading dot means any subdomain.
    return uri && uri->host == name && !name.starts_with('.') && !name.starts_with('[');
  });
}

// An expired certificate is no error: it must not keep the other peers' calls from starting.
void warn_of_expiry(Keys& keys, std::chrono::system_clock::time_point expiry) {
  const auto now = std::chrono::system_clock::now();
  if (expiry > now + std::chrono::days(30)) return;
  const std::tm day = fmt::gmtime(std::chrono::system_clock::to_time_t(expiry));
  keys.warn("certificate", fmt::format("{} on {:%Y-%m-%d}", expiry < now ? "expired" : "expires", day),
            "renew it and reload");
}

void load_tls_files(Keys& keys, const sip::TlsFiles& files, Peer& peer) {
  bool complete = true;
  for (const TlsFileKey& key : tls_file_keys) {
    if (!(files.*key.file).empty()) continue;
    keys.error(key.name, "is missing, and the transport is tls", fmt::format("add it: {}", key.meaning));
    complete = false;
  }
  if (!complete) return;
  const auto credentials = sip::TlsCredentials::load(files);
  if (!credentials) {
    const TlsFileKey& key = tls_file_keys.at(static_cast<std::size_t>(credentials.error().file));
    return keys.error(key.name, credentials.error().message, fmt::format("name a readable {}", key.meaning));
  }
  peer.tls.credentials = *credentials;
  warn_of_expiry(keys, peer.tls.credentials->expiry());
}

}  // namespace

void peer_tls_keys(Keys& keys, Peer& peer) {
  const bool in_use = peer.transport == sip::Transport::tls;
  peer.tls.peer_name = peer.domain;
  keys.group("tls", "For a peer whose transport is `tls`. Each side checks the other's certificate", [&](Keys& tls) {
    sip::TlsFiles files;
    for (const TlsFileKey& key : tls_file_keys) tls.add(key.name, files.*key.file, file_path(), key.meaning);
    tls.add("name", peer.tls.peer_name, certificate_name(),
            "The domain or IP address that the peer's certificate must hold",
            {.default_words = "its operator's `domain`"});
    if (in_use) load_tls_files(tls, files, peer);
  });
  if (!in_use && keys.given("tls")) {
    keys.warn("tls", "has no effect, and signalling with this peer is not encrypted", R"(add "transport": "tls")");
  }
}

}  // namespace varco::sbc::config
