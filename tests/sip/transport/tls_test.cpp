#include <fcntl.h>
#include <openssl/ssl.h>

#include <fstream>

#include "sip/transport/certificate_name.hpp"
#include "tests/sip/transport/certificates.hpp"
#include "tests/sip/transport/loopback.hpp"

namespace varco::sip::loopback {
namespace {

using namespace std::chrono_literals;

class Tls : public Fixture {
 protected:
  static std::shared_ptr<const TlsCredentials> load(const TlsFiles& files) {
    return TlsCredentials::load(files).value();
  }

  void call() { client_.transports->send(client_.path_to(server_.tls_address(), Transport::tls), request("secret")); }

  // What the end that checks says, once both know that the message did not pass.
  std::string refusal_by(Node& checker) {
    client_.failures.clear();
    server_.failures.clear();
    call();
    EXPECT_TRUE(eventually([&] {
      const bool closed = client_.transports->totals().connections + server_.transports->totals().connections == 0;
      return closed && !checker.failures.empty() && !client_.failures.empty();
    }));
    EXPECT_TRUE(server_.messages.empty());
    EXPECT_EQ(checker.failures.at(0).second.kind, PathFailure::Kind::tls);
    return checker.failures.at(0).second.detail;
  }

  void SetUp() override {
    client_.tls = {load(certificates_.issue("alfa")), "beta.example"};
    server_.tls = {load(certificates_.issue("beta")), "alfa.example"};
  }

  Certificates certificates_;
  Node& client_ = start(1, {.setup = 60s});
  Node& server_ = start(2, {.setup = 60s});
};

TEST_F(Tls, MessagesPassBothWaysOnOneConnection) {
  call();
  ASSERT_TRUE(eventually([&] { return server_.messages.size() == 1; }));
  const Path in = server_.messages[0].first;
  EXPECT_EQ(server_.messages[0].second, request("secret"));
  EXPECT_EQ(in, server_.path_to(in.remote, Transport::tls));
  const std::string large = request(std::string(60'000, '\0'));
  for (int i = 0; i < 10; ++i) server_.transports->send(in, large);
  ASSERT_TRUE(eventually([&] { return client_.messages.size() == 10; }));
  EXPECT_TRUE(client_.messages.back().second == large);
  EXPECT_EQ(client_.transports->totals().connections, 1U);
}

TEST_F(Tls, EachEndChecksTheOthersNameSignerAndDates) {
  const auto wrong_name = load(certificates_.issue("gamma"));
  for (const auto& [checker, other] : {std::pair(&client_, &server_), std::pair(&server_, &client_)}) {
    const auto right = other->tls.credentials;
    const std::string name = checker->tls.peer_name;
    other->tls.credentials = wrong_name;
    EXPECT_EQ(refusal_by(*checker), "the peer's certificate is not for " + name);

    const TlsFiles files = certificates_.make("own", "-subj /CN=" + name);
    other->tls.credentials = load(files);
    EXPECT_EQ(refusal_by(*checker), "the peer's certificate: self-signed certificate");

    certificates_.openssl("x509 -in own.crt -out own.crt -CA ca.crt -CAkey ca.key -days -1 -clrext");
    other->tls.credentials = load(files);
    EXPECT_EQ(refusal_by(*checker), "the peer's certificate: certificate has expired");
    other->tls.credentials = right;
  }
}

TEST_F(Tls, WithoutCredentialsThereIsNoConnection) {
  server_.tls = {};
  EXPECT_EQ(refusal_by(server_), "no certificate is configured for this peer");
}

TEST_F(Tls, AClientWithoutACertificateIsRefused) {
  const Socket peer(SOCK_STREAM, address(3, 0));
  peer.connect(server_.tls_address());
  fcntl(peer.descriptor(), F_SETFL, O_NONBLOCK);
  const std::shared_ptr<SSL_CTX> context(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  const std::shared_ptr<SSL> session(SSL_new(context.get()), SSL_free);
  SSL_set_fd(session.get(), peer.descriptor());
  ASSERT_TRUE(eventually([&] { return SSL_connect(session.get()) == 1; }));
  ASSERT_TRUE(eventually([&] { return !server_.failures.empty(); }));
  EXPECT_TRUE(server_.failures[0].second.detail.starts_with("peer did not return a certificate"));
}

TEST_F(Tls, PlainTextAndSilenceAreClosed) {
  Socket plain(SOCK_STREAM, address(3, 0));
  plain.connect(server_.tls_address());
  plain.send(request());
  Node& impatient = start(4, {.setup = 50ms});
  impatient.tls = server_.tls;
  Socket silent(SOCK_STREAM, address(3, 0));
  silent.connect(impatient.tls_address());
  ASSERT_TRUE(eventually([&] { return plain.ended() && silent.ended(); }));
  EXPECT_TRUE(server_.messages.empty());
  EXPECT_EQ(impatient.failures.at(0).second.detail, "the handshake timed out");
}

TEST(Certificate, NamesAreMatchedAsRfc5922Says) {
  const Certificates certificates;
  const struct {
    std::string alternative_names, name;
    bool held;
  } cases[] = {
      {"", "CN.example", true},
      {"DNS:a.example,DNS:b.example", "b.example", true},
      {"DNS:a.example", "cn.example", false},
      {"DNS:*.b.example", "a.b.example", false},
      {"URI:sip:a.example", "a.example", true},
      {"URI:sip:a.example", "cn.example", false},
      {"URI:sip:user@a.example", "a.example", false},
      {"IP:192.0.2.1", "192.0.2.1", true},
      {"IP:192.0.2.1", "192.0.2.2", false},
      {"", "", false},
  };
  for (const auto& row : cases) {
    const auto credentials = TlsCredentials::load(certificates.issue("cn", row.alternative_names)).value();
    EXPECT_EQ(certificate_holds_name(SSL_CTX_get0_certificate(credentials->context()), row.name), row.held)
        << row.alternative_names << ' ' << row.name;
  }
}

TEST(Certificate, AnUnusableFileIsNamedWithItsFault) {
  using File = TlsError::File;
  const Certificates certificates;
  const TlsFiles good = certificates.issue("a");
  const std::filesystem::path& folder = certificates.folder();
  certificates.openssl("pkey -in a.key -out locked.key -aes256 -passout pass:1234");
  certificates.openssl("x509 -in a.crt -out a.der -outform DER");
  std::ofstream(folder / "wide") << "\xff\xfe-" << '\0';
  const struct {
    TlsFiles files;
    File file;
    std::string_view words;
  } cases[] = {
      {{folder / "absent", good.private_key, good.authorities}, File::certificate, "absent: No such file"},
      {{good.private_key, good.private_key, good.authorities}, File::certificate, "a.key is not a usable certificate"},
      {{folder / "a.der", good.private_key, good.authorities}, File::certificate, "it is binary"},
      {{good.certificate, good.private_key, folder / "wide"}, File::authorities, "it is in UTF-16"},
      {{good.certificate, folder / "ca.key", good.authorities}, File::private_key, "key values mismatch"},
      {{good.certificate, folder / "locked.key", good.authorities}, File::private_key, "without a pass phrase"},
      {{good.certificate, good.private_key, good.private_key}, File::authorities, "not a list of certificates"},
  };
  for (const auto& row : cases) {
    const auto result = TlsCredentials::load(row.files);
    ASSERT_FALSE(result) << row.words;
    EXPECT_EQ(result.error().file, row.file) << row.words;
    EXPECT_NE(result.error().message.find(row.words), std::string::npos) << result.error().message;
  }
  const auto left = TlsCredentials::load(good).value()->expiry() - std::chrono::system_clock::now();
  EXPECT_TRUE(left > 47h && left <= 48h);
}

}  // namespace
}  // namespace varco::sip::loopback
