#include <gmock/gmock.h>

#include "sbc/config/load.hpp"
#include "tests/sip/transport/certificates.hpp"

namespace varco::sbc {
namespace {

class TlsKeys : public testing::Test {
 protected:
  void SetUp() override { certificates_.issue("alfa"); }

  LoadedConfig with_beta(const std::string& keys) const {
    return parse_config(R"({
      "self": "alfa", "state_dir": "state", "default_route": ["beta"], "numbering": {"default_district": "02"},
      "operators": {"alfa": {"domain": "alfa.it", "op_id": "201"}, "beta": {"domain": "beta.it", "op_id": "202"}},
      "interfaces": {"both": {"address": "192.0.2.1"}},
      "peers": {"core": {"operator": "alfa", "interface": "both", "addresses": ["192.0.2.2:5060"]},
                "beta": {"operator": "beta", "interface": "both", "addresses": ["192.0.2.3:5061"], )" +
                            keys + "}}}",
                        certificates_.folder());
  }

  sip::loopback::Certificates certificates_;
  const std::string files_ = R"("tls": {"certificate": "alfa.crt", "private_key": "alfa.key", "authorities": "ca.crt")";
  const std::string over_tls_ = R"("transport": "tls", )";
};

TEST_F(TlsKeys, FilesAreLoadedAndTheNameIsTheOperatorsUnlessGiven) {
  const LoadedConfig loaded = with_beta(over_tls_ + files_ + "}");
  ASSERT_TRUE(loaded.config) << loaded.report();
  EXPECT_TRUE(loaded.config->find_peer("beta")->tls.credentials);
  EXPECT_EQ(loaded.config->find_peer("beta")->tls.peer_name, "beta.it");
  const LoadedConfig named = with_beta(over_tls_ + files_ + R"(, "name": "192.0.2.3"})");
  ASSERT_TRUE(named.config) << named.report();
  EXPECT_EQ(named.config->find_peer("beta")->tls.peer_name, "192.0.2.3");
}

TEST_F(TlsKeys, EachProblemNamesItsKey) {
  const std::pair<std::string, std::string> cases[] = {
      {R"("transport": "tls")", "error: peers.beta.tls.private_key: is missing"},
      {over_tls_ + R"("tls": {"certificate": "alfa.crt", "private_key": "ca.key", "authorities": "ca.crt"})",
       "error: peers.beta.tls.private_key: " + (certificates_.folder() / "ca.key").string() + " is not the certif"},
      {over_tls_ + R"("tls": {"certificate": "alfa.crt", "private_key": "alfa.key", "authorities": "none"})",
       "error: peers.beta.tls.authorities: cannot read"},
      {over_tls_ + files_ + R"(, "name": ".it"})", "error: peers.beta.tls.name"},
      {over_tls_ + files_ + "}", "warning: peers.beta.tls.certificate: expires on 20"},
      {files_ + "}", "warning: peers.beta.tls: has no effect"},
  };
  for (const auto& [keys, problem] : cases) EXPECT_THAT(with_beta(keys).report(), testing::HasSubstr(problem));
}

}  // namespace
}  // namespace varco::sbc
