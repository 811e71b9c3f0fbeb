#include "sbc/http/client.hpp"

#include <fmt/format.h>
#include <openssl/pem.h>

#include <boost/asio/io_context.hpp>
#include <boost/beast/http/string_body.hpp>

#include "sbc/http/guard.hpp"
#include "sbc/http/stream.hpp"

namespace varco::sbc::http {
namespace {

constexpr std::chrono::seconds time_to_answer{30};

using Certificate = std::unique_ptr<X509, void (*)(X509*)>;

Certificate first_certificate(const std::filesystem::path& file) {
  const std::unique_ptr<BIO, int (*)(BIO*)> in(BIO_new_file(file.c_str(), "r"), BIO_free);
  return {in ? PEM_read_bio_X509(in.get(), nullptr, nullptr, nullptr) : nullptr, X509_free};
}

// The certificate names the border as its users know it, not as 127.0.0.1, so it is compared and not validated.
void accept_only(asio::ssl::context& tls, X509* certificate) {
  SSL_CTX_set_verify(tls.native_handle(), SSL_VERIFY_PEER, nullptr);
  const auto is_expected = [](X509_STORE_CTX* chain, void* expected) {
    return X509_cmp(X509_STORE_CTX_get0_cert(chain), static_cast<X509*>(expected)) == 0 ? 1 : 0;
  };
  SSL_CTX_set_cert_verify_callback(tls.native_handle(), is_expected, certificate);
}

std::string_view hint_for(const ErrorCode& error, bool tls) {
  if (error == asio::error::connection_refused) return ". Is it running? --config or --address tells where it is";
  if (error == asio::error::timed_out) return "";
  return tls ? ". Does it serve HTTPS with this very certificate? SIGHUP makes it read a renewed one"
             : ". If it serves HTTPS, give --certificate";
}

tl::expected<Response, std::string> exchange(const sip::Endpoint& address, asio::ssl::context* tls,
                                             const std::string& request) {
  asio::io_context io(1);
  Stream stream(asio::ip::tcp::socket(io), tls);
  boost::beast::http::response_parser<boost::beast::http::string_body> parser;
  parser.body_limit(std::uint64_t{2} << 30);
  ErrorCode result = asio::error::timed_out;
  const auto then = [&](std::function<void()> next) -> Stream::Done {
    return [&result, next = std::move(next)](const ErrorCode& error) { error ? void(result = error) : next(); };
  };
  const auto read = then([&] { stream.read(parser, then([&] { result = {}; })); });
  const auto write = then([&] { stream.write(request, read); });
  stream.socket().async_connect(to_asio(address),
                                then([&] { stream.handshake(asio::ssl::stream_base::client, write); }));
  io.run_for(time_to_answer);

  if (result) return tl::unexpected(result.message() + std::string(hint_for(result, tls != nullptr)));
  auto& response = parser.get();
  return Response{static_cast<int>(response.result_int()), response["Content-Type"], std::move(response.body())};
}

}  // namespace

tl::expected<Response, std::string> fetch(const HttpSettings& server, std::string_view method, std::string_view target,
                                          std::string_view json) {
  const auto token = read_token(server.token_file);
  if (!token) return tl::unexpected(token.error());
  std::optional<asio::ssl::context> tls;
  const Certificate certificate = first_certificate(server.tls_certificate);
  if (!server.tls_certificate.empty()) {
    if (!certificate)
      return tl::unexpected(fmt::format("cannot read a certificate in {}", server.tls_certificate.string()));
    accept_only(tls.emplace(asio::ssl::context::tls_client), certificate.get());
  }

  sip::Endpoint address = server.listen;
  if (address.address == sip::Ipv4{}) address.address = HttpSettings{}.listen.address;
  const std::string request = fmt::format(
      "{} {} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n{}Content-Type: application/json\r\nContent-Length: "
      "{}\r\n\r\n{}",
      method, target, sip::to_string(address), token->empty() ? "" : "Authorization: Bearer " + *token + "\r\n",
      json.size(), json);
  return exchange(address, tls ? &*tls : nullptr, request).map_error([&](const std::string& why) {
    return fmt::format("no answer from a border at {}: {}", sip::to_string(address), why);
  });
}

}  // namespace varco::sbc::http
