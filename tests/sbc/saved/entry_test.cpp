#include <boost/algorithm/hex.hpp>
#include <random>

#include "sbc/saved/encoding.hpp"
#include "tests/sbc/support/call_flow.hpp"
#include "tests/sbc/support/saved_sample.hpp"

namespace varco::sbc::test {
namespace {

// Never edit these: they are what the releases of version 1 have written.
const std::string live_of_version_1 = boost::algorithm::unhex(std::string(
    "014ced0581045f01011304636f726503696e31043036313204303233341a0462657461046f757431072b333930363132072b3339303233"
    "340a67656f6772617068696300e887e2c4f2a2990301a88c9fc5f2a2990301e890dcc5f2a2990300c8010100000000f302b3019d010a08"
    "0160020002140100013e17020002610165011404302d313509623d41533a38300d0a0211696d616765203020756470746c207433381161"
    "7564696f2030205254502f4156502038014e3e17020002610165011404302d313509623d41533a38300d0a0211696d6167652030207564"
    "70746c2074333811617564696f2030205254502f4156502038010805828480800ca01fa31f03070809010001020805818480800c924e05"
    "828480800c04030b0203b3019d010a080160020002140100003e17020002610165011404302d313509623d41533a38300d0a0211696d61"
    "6765203020756470746c2074333811617564696f2030205254502f4156502038014e3e17020002610165011404302d313509623d41533a"
    "38300d0a0211696d616765203020756470746c2074333811617564696f2030205254502f415650203801080582c8cdb10ca01fa31f0307"
    "080901000102080581c8cdb10c924e0582c8cdb10c04030b020300000001000100000018072b333930363132072b333930323334000000"
    "00010001000804636f726500500008046265746101500001725803696e31103c7369703a776540616c66612e69743e123c7369703a7468"
    "657940626574612e69743e046f757273ac0228067468656972730d7369703a3139322e302e322e32010e3c7369703a70726f78793b6c72"
    "3e01110113000805818480800cc4270805828480800cc42704880e5a01765c046f757431103c7369703a776540616c66612e69743e123c"
    "7369703a7468657940626574612e69743e046f757273ac022b06746865697273107369703a3139382e35312e3130302e32010e3c736970"
    "3a70726f78793b6c723e0111011300080581c8cdb10cc427080582c8cdb10cc42704880e5a01d03f83ca"));
const std::string ended_of_version_1 = boost::algorithm::unhex(std::string(
    "014592016701011304636f726503696e31043036313204303233341a0462657461046f757431072b333930363132072b3339303233340a"
    "67656f6772617068696300e887e2c4f2a2990301a88c9fc5f2a2990301e890dcc5f2a2990301e895b0e1f2a29903c80101100200002918"
    "0450434d411232000200000001808080808080c0884000000b000900000000000000000000010000e891059c"));

std::string hex(const std::string& bytes) { return boost::algorithm::hex_lower(bytes); }
std::string unsealed(const std::string& entry) { return entry.substr(0, entry.size() - 4); }

struct Before {
  int number = 0;
  std::string text;
};
struct After {
  int number = 0;
  std::string text;
  std::optional<bool> added = true;
};

TEST(Encoding, NumbersStringsAndStructsHaveTheirStatedBytes) {
  EXPECT_EQ(hex(saved::encode(After{300, "ab", false})),
            "07"
            "ac02"
            "026162"
            "0100");
  EXPECT_EQ(hex(saved::encode(Before{1, std::string(200, 'a')})).substr(0, 12),
            "cb01"
            "01"
            "c801"
            "61");
}

TEST(Encoding, AFieldAddedAtTheEndIsReadByBothReleases) {
  EXPECT_EQ(saved::decode<Before>(saved::encode(std::array{After{1, "x", false}}))->text, "x");
  EXPECT_EQ(saved::decode<After>(saved::encode(Before{1, "x"}))->added, true);
}

TEST(Entry, ALiveCallOfVersion1IsStillRead) {
  const auto call = saved::read_live_entry(live_of_version_1);
  ASSERT_TRUE(call) << hex(entry_of(saved_sample()));
  EXPECT_EQ(hex(entry_of(*call)), hex(entry_of(saved_sample()))) << "a field has moved: raise entry_version";
}

TEST(Entry, AnEndedCallOfVersion1IsStillRead) {
  CallSummary summary = saved_sample().call.summary;
  summary.ended = summary.started + 1min;
  summary.cause = {16};
  summary.released_by = ReleasedBy::callee;
  const MediaReport media{.caller = {.codec = "PCMA", .received = {.packets = 50, .lost = 2, .mos = 4.25}},
                          .fax = true};
  const auto entry = saved::read_entry(ended_of_version_1);
  ASSERT_TRUE(entry) << hex(saved::ended_entry(summary, media));
  const auto& ended = std::get<saved::EndedCall>(*entry);
  EXPECT_EQ(hex(saved::ended_entry(ended.summary, ended.media)), hex(saved::ended_entry(summary, media)));
}

TEST(Entry, AnotherVersionIsRefusedByName) {
  std::string entry = unsealed(entry_of(saved_sample()));
  entry[0] = 9;
  EXPECT_EQ(saved::read_entry(saved::sealed(entry)).error(), "an entry has version 9, and this release reads 1");
}

TEST(Entry, EveryCutAndEveryChangedByteIsNoticed) {
  const std::string entry = entry_of(saved_sample());
  for (std::size_t at = 0; at < entry.size(); ++at) {
    std::string changed = entry;
    changed[at] ^= 0x10;
    EXPECT_FALSE(saved::read_entry(changed)) << at;
    EXPECT_FALSE(saved::read_entry(entry.substr(0, at))) << at;
  }
}

using SavedFlow = CallFlow;

TEST_F(SavedFlow, WhateverPassesForACallIsRestoredAndEndsCleanly) {
  const std::string entry = unsealed(entry_of(saved_sample()));
  for (const ScriptedPeer* peer : {&core, &beta, &gamma, &beta2}) world.detach(peer->path.remote);
  std::mt19937 random(769);
  std::size_t read = 0;
  for (int round = 0; round < 1500; ++round) {
    std::string changed = entry;
    changed[random() % changed.size()] = static_cast<char>(random() % (round % 2 == 0 ? 4 : 256));
    const auto call = saved::read_live_entry(saved::sealed(changed));
    if (!call) continue;
    ++read;
    Shard& shard = world.shard_for(call->caller.dialog.call_id);
    shard.restore(*call, world.now());
    shard.release_calls(world.now());
    shard.stand_by(world.now());
    shard.take_charge(world.now());
  }
  EXPECT_GT(read, 500U);
  EXPECT_EQ(world.journal.records.size(), read);
}

TEST_F(SavedFlow, ARestoredCallWithoutAudioIsCheckedAtOnce) {
  auto call = answered_call();
  const auto saved = saved::read_live_entry(entry_of(world.journal.saved.begin()->second));
  ASSERT_TRUE(saved);
  world.shard_for(call.a.dialog.call_id).stand_by(world.now());
  EXPECT_TRUE(call.a.quiet() && call.b.quiet() && world.journal.records.empty());

  configure({.core = R"("session_check_s": 0)", .beta = R"("session_check_s": 20)"});
  ASSERT_TRUE(world.shard_for(call.a.dialog.call_id).restore(*saved, world.now()));
  world.relay.default_stream.packets = 0;
  wait(4s);
  call.b.expect(Method::options);
  call.b.reply(481);
  call.a.expect(Method::bye);
  EXPECT_EQ(record().started, saved->call.summary.started);
}

TEST_F(SavedFlow, SupervisionGoesOnOnBothLegs) {
  auto call = answered_call();
  Shard& shard = world.shard_for(call.a.dialog.call_id);
  shard.stand_by(world.now());
  shard.take_charge(world.now());
  ASSERT_TRUE(shard.restore(world.journal.saved.begin()->second, world.now()));
  wait(130s);
  EXPECT_GT(core.count("OPTIONS ") + beta.count("OPTIONS "), 0U);
  EXPECT_EQ(record().rule, "ST 769 7.7.1.1.1");
  EXPECT_TRUE(core.count("BYE ") > 0 && beta.count("BYE ") > 0);
}

TEST_F(SavedFlow, ACallWhosePeerHasLeftTheConfigurationIsReleasedOnTheOtherLeg) {
  SavedCall saved = saved_sample();
  saved.call.summary.out.peer = "delta";
  saved.caller.dialog.remote.route_set.clear();
  EXPECT_FALSE(world.shard_for(saved.caller.dialog.call_id).restore(saved, world.now()));
  EXPECT_EQ(core.count("BYE "), 1U);
  EXPECT_EQ(record().reason, "its peer is no longer configured");
}

}  // namespace
}  // namespace varco::sbc::test
