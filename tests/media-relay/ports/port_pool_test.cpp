#include "media-relay/ports/port_pool.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>

namespace varco::media {
namespace {

TEST(PortPool, GivesOutThePairThatHasBeenFreeLongest) {
  PortPool pool(10000, 3, 0);
  EXPECT_EQ(pool.take(Priority::ordinary), 10000);
  EXPECT_EQ(pool.take(Priority::ordinary), 10002);
  pool.give_back(10002);
  pool.give_back(10000);
  for (const int port : {10004, 10002, 10000}) EXPECT_EQ(pool.take(Priority::ordinary), port);
  EXPECT_FALSE(pool.take(Priority::emergency));
}

TEST(PortPool, TakesExactlyOnlyAFreeEvenPortOfItsRange) {
  PortPool pool(10000, 3, 3);
  EXPECT_TRUE(pool.take_exactly(10004));
  for (const std::uint16_t port : {9998, 10001, 10004, 10006}) EXPECT_FALSE(pool.take_exactly(port)) << port;
}

TEST(PortPool, ReservesAShareButNeverMostOfASmallRange) {
  EXPECT_EQ(emergency_reserve(11000, 1), 110);
  EXPECT_EQ(emergency_reserve(4, 1), 2);
  EXPECT_EQ(emergency_reserve(3, 1), 0);
  EXPECT_EQ(emergency_reserve(11000, 0), 0);
}

TEST(PortPool, AnAdoptedPairAndSkippedOnesGoToTheBack) {
  PortPool pool(10000, 4, 0);
  ASSERT_TRUE(pool.take_exactly(10000));
  pool.give_back(10000);
  pool.skip(5);
  for (const int port : {10004, 10006, 10000, 10002}) EXPECT_EQ(pool.take(Priority::ordinary), port);
}

TEST(PortPool, NeverGivesAPairTwiceNorLosesOne) {
  constexpr std::size_t pairs = 16;
  constexpr std::size_t reserve = 3;
  PortPool pool(10000, pairs, reserve);
  std::set<std::uint16_t> held;
  std::mt19937 random(1);
  for (int step = 0; step < 20000; ++step) {
    const auto some_port = static_cast<std::uint16_t>(10000 + 2 * (random() % pairs));
    const auto action = random() % 8;
    if (action < 2) {
      const auto port = pool.take(action == 0 ? Priority::ordinary : Priority::emergency);
      ASSERT_EQ(port.has_value(), held.size() + (action == 0 ? reserve : 0) < pairs);
      ASSERT_TRUE(!port || held.insert(*port).second);
    } else if (action == 2) {
      ASSERT_EQ(pool.take_exactly(some_port), held.insert(some_port).second);
    } else if (action < 6 && held.erase(some_port) == 1) {
      pool.give_back(some_port);
    }
    ASSERT_EQ(pool.free_pairs(), pairs - held.size());
  }
}

}  // namespace
}  // namespace varco::media
