#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <tl/expected.hpp>

struct ssl_ctx_st;

namespace varco::sip {

// All in PEM.
struct TlsFiles {
  std::filesystem::path certificate;  // ours, followed by any intermediates
  std::filesystem::path private_key;
  std::filesystem::path authorities;  // who may have signed the peer's
};

struct TlsError {
  enum class File : std::uint8_t { certificate, private_key, authorities };
  File file = File::certificate;
  std::string message;
};

// Our certificate and whom we trust, for connections in both directions. Immutable, and safe to share between threads.
class TlsCredentials {
 public:
  static tl::expected<std::shared_ptr<const TlsCredentials>, TlsError> load(const TlsFiles& files);

  std::chrono::system_clock::time_point expiry() const;  // of our certificate
  ssl_ctx_st* context() const { return context_.get(); }

 private:
  std::shared_ptr<ssl_ctx_st> context_;
};

// What a TLS connection with one peer takes.
struct TlsTrust {
  std::shared_ptr<const TlsCredentials> credentials;
  std::string peer_name;  // the domain or IP address that its certificate must hold
};

}  // namespace varco::sip
