#include "sip/net/path.hpp"

#include <gtest/gtest.h>

namespace varco::sip {

TEST(Endpoint, ReadsWhatItWrites) {
  for (const char* text : {"192.0.2.1:5060", "0.0.0.0:1", "255.255.255.255:65535"}) {
    EXPECT_EQ(to_string(parse_endpoint(text).value()), text);
  }
  EXPECT_EQ(parse_ipv4("1.2.3.4")->bits, 0x01020304U);
}

TEST(Endpoint, RefusesWhatIsNoAddressAndPort) {
  for (const char* text : {"", "192.0.2.1", "192.0.2:5060", "192.0.2.1.1:5060", "192.0.2.256:5060", "192.0.02.1:5060",
                           "192.0.2.1:0", "192.0.2.1:65536", "192.0.2.1:50 60", "a.it:5060", "192.0..1:5060"}) {
    EXPECT_FALSE(parse_endpoint(text)) << text;
  }
}

}  // namespace varco::sip
