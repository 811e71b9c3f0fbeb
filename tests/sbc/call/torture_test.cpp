#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "tests/sbc/support/call_flow.hpp"

namespace varco::sbc::test {

// The final response to each message of RFC 4475 from an operator; 0 for none. A well-formed INVITE gets 484, since
// none of them names a telephone number, and Varco takes neither REGISTER nor MESSAGE.
TEST_F(CallFlow, TortureMessagesGetWhatRfc4475Describes) {
  const char* corpus = std::getenv("VARCO_CORPUS");
  if (corpus == nullptr) GTEST_SKIP() << "VARCO_CORPUS does not name the folder that holds rfc4475/";
  const std::map<std::string, std::set<int>> allowed{{"wsinv", {481}},
                                                     {"intmeth", {501}},
                                                     {"esc01", {484}},
                                                     {"escnull", {405}},
                                                     {"esc02", {501}},
                                                     {"lwsdisp", {200}},
                                                     {"longreq", {484}},
                                                     {"dblreq", {405}},
                                                     {"semiuri", {200}},
                                                     {"transports", {200}},
                                                     {"mpart01", {405}},
                                                     {"unreason", {0}},
                                                     {"noreason", {0}},
                                                     {"badinv01", {400}},
                                                     {"clerr", {400}},
                                                     {"ncl", {400}},
                                                     {"scalar02", {400}},
                                                     {"scalarlg", {0}},
                                                     {"quotbal", {400}},
                                                     {"ltgtruri", {400}},
                                                     {"lwsruri", {400}},
                                                     {"lwsstart", {400, 484}},
                                                     {"trws", {400, 200}},
                                                     {"escruri", {400, 484}},
                                                     {"baddate", {400, 484}},
                                                     {"regbadct", {400, 405}},
                                                     {"badaspec", {400, 200}},
                                                     {"baddn", {400}},
                                                     {"badvers", {505}},
                                                     {"mismatch01", {400}},
                                                     {"mismatch02", {400, 501}},
                                                     {"bigcode", {0}},
                                                     {"badbranch", {400, 200}},
                                                     {"insuf", {400}},
                                                     {"unkscm", {416}},
                                                     {"novelsc", {416}},
                                                     {"unksm2", {405}},
                                                     {"bext01", {420}},
                                                     {"invut", {415}},
                                                     {"regaut01", {405}},
                                                     {"multi01", {400}},
                                                     {"mcl01", {400}},
                                                     {"bcast", {0}},
                                                     {"zeromf", {483}},
                                                     {"cparam01", {405}},
                                                     {"cparam02", {405}},
                                                     {"regescrt", {405}},
                                                     {"sdp01", {406}},
                                                     {"inv2543", {484}}};
  ASSERT_EQ(allowed.size(), 49U);

  const auto statuses = std::make_shared<std::vector<int>>();  // refusals are repeated after the test's last line
  for (const std::uint16_t port : {5060, 5050, 5070}) {        // those that the Vias name
    world.attach({beta.path.remote.address, port}, [statuses](const sip::Path&, std::string_view bytes) {
      statuses->push_back(std::stoi(std::string(bytes.substr(8, 3))));
    });
  }
  for (const auto& [name, right] : allowed) {
    std::ifstream file(std::filesystem::path(corpus) / "rfc4475" / (name + ".dat"), std::ios::binary);
    ASSERT_TRUE(file) << name;
    std::ostringstream bytes;
    bytes << file.rdbuf();
    statuses->clear();
    beta.send(bytes.str());
    EXPECT_LE(statuses->size(), 1U) << name;
    EXPECT_THAT(right, testing::Contains(statuses->empty() ? 0 : statuses->back())) << name;
  }
  EXPECT_TRUE(core.received.empty());
  EXPECT_EQ(world.sent_to_nobody, 0U);
}

}  // namespace varco::sbc::test
