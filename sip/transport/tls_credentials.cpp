#include "sip/transport/tls_credentials.hpp"

#include <fmt/format.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include <ctime>
#include <fstream>
#include <system_error>

namespace varco::sip {
namespace {

// OpenSSL says "no start line" of all these.
const char* fault_in_saving(const std::filesystem::path& path) {
  std::string start(256, ' ');
  start.resize(static_cast<std::size_t>(std::ifstream(path, std::ios::binary).read(start.data(), 256).gcount()));
  if (start.empty()) return "it is empty";
  if (start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff")) return "it is in UTF-16; save it as ASCII";
  if (start.starts_with("\x30\x81") || start.starts_with("\x30\x82")) return "it is binary: DER or PKCS #12";
  if (start.find("-\r") != std::string::npos && start.find('\n') == std::string::npos)
    return "its lines end in CR alone";
  return nullptr;
}

// Turns OpenSSL's queue of errors into one that names the file.
tl::unexpected<TlsError> file_fault(TlsError::File file, const std::filesystem::path& path, std::string_view expected) {
  const unsigned long first = ERR_get_error();
  ERR_clear_error();
  if (ERR_SYSTEM_ERROR(first)) {
    const std::string cause = std::system_category().message(ERR_GET_REASON(first));
    return tl::unexpected(TlsError{file, fmt::format("cannot read {}: {}", path.string(), cause)});
  }
  const char* reason = fault_in_saving(path);
  if (reason == nullptr) reason = ERR_reason_error_string(first);
  return tl::unexpected(TlsError{
      file, fmt::format("{} is not {} ({})", path.string(), expected, reason != nullptr ? reason : "OpenSSL")});
}

void set_policy(SSL_CTX* context) {
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  // Connections are few and long. Without resumption, every one has its certificate checked.
  SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // Whatever the authorities file holds is trusted: a root, an intermediate or the peer's own certificate.
  X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
  // OpenSSL would otherwise ask for a pass phrase at the terminal.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return -1; });
}

}  // namespace

tl::expected<std::shared_ptr<const TlsCredentials>, TlsError> TlsCredentials::load(const TlsFiles& files) {
  using File = TlsError::File;
  ERR_clear_error();
  auto credentials = std::make_shared<TlsCredentials>();
  credentials->context_.reset(SSL_CTX_new(TLS_method()), SSL_CTX_free);
  SSL_CTX* context = credentials->context();
  if (context == nullptr) return tl::unexpected(TlsError{File::certificate, "OpenSSL cannot start"});
  set_policy(context);
  if (SSL_CTX_use_certificate_chain_file(context, files.certificate.c_str()) != 1) {
    return file_fault(File::certificate, files.certificate, "a usable certificate in PEM");
  }
  if (SSL_CTX_use_PrivateKey_file(context, files.private_key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context) != 1) {
    return file_fault(File::private_key, files.private_key, "the certificate's key, in PEM and without a pass phrase");
  }
  if (SSL_CTX_load_verify_file(context, files.authorities.c_str()) != 1) {
    return file_fault(File::authorities, files.authorities, "a list of certificates in PEM");
  }
  return credentials;
}

std::chrono::system_clock::time_point TlsCredentials::expiry() const {
  std::tm fields{};
  ASN1_TIME_to_tm(X509_get0_notAfter(SSL_CTX_get0_certificate(context())), &fields);
  // Some certificates end in the year 9999, which is past what the clock can count.
  const auto last = std::chrono::system_clock::to_time_t(std::chrono::system_clock::time_point::max());
  return std::chrono::system_clock::from_time_t(std::min(timegm(&fields), last));
}

}  // namespace varco::sip
