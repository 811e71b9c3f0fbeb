#include "media-relay/sockets/message_calls.hpp"

#include <arpa/inet.h>
#include <gtest/gtest.h>

#include <cerrno>

#include "media-relay/sockets/udp.hpp"

namespace varco::media {
namespace {

constexpr Ipv4 loopback{INADDR_LOOPBACK};

Destination address_of(const Descriptor& socket) {
  sockaddr_in address{};
  socklen_t size = sizeof address;
  ::getsockname(socket.get(), reinterpret_cast<sockaddr*>(&address), &size);
  return {address.sin_addr.s_addr, address.sin_port};
}

void expect_each_call_to_have_its_own_result(MessageCalls& calls) {
  const Descriptor first = bind_udp({loopback, 0}).value();
  const Descriptor silent = bind_udp({loopback, 0}).value();
  const Descriptor last = bind_udp({loopback, 0}).value();
  const std::vector<std::uint8_t> small(3, 7);
  const std::vector<std::uint8_t> large(flow::MAX_DATAGRAM + 1, 9);
  const std::vector<std::uint8_t> unsendable(70'000);
  std::array<Parcel, 3> parcels;
  constexpr auto send = MessageCall::Kind::send;
  std::array sends{MessageCall{send, silent.get(), &parcels[0].pack(address_of(first), small)},
                   MessageCall{send, silent.get(), &parcels[1].pack(address_of(first), unsendable)},
                   MessageCall{send, silent.get(), &parcels[2].pack(address_of(last), large)}};
  calls.run(sends);
  EXPECT_EQ(sends[0].result, 3);
  EXPECT_EQ(sends[1].result, -EMSGSIZE);
  EXPECT_EQ(sends[2].result, flow::MAX_DATAGRAM + 1);

  ReceiveBatch batch;
  const std::array sockets{first.get(), silent.get(), last.get()};
  const auto received = batch.receive_one_each(sockets, calls);
  EXPECT_TRUE(std::ranges::equal(received[0].bytes, small));
  EXPECT_EQ(received[0].source, htonl(INADDR_LOOPBACK));
  EXPECT_FALSE(received[0].truncated);
  EXPECT_EQ(received[1].source, 0U);
  EXPECT_TRUE(received[2].truncated);
  for (const Datagram& none : batch.receive_one_each(sockets, calls)) EXPECT_EQ(none.source, 0U);
}

TEST(MessageCalls, InARing) {
  MessageCalls calls(batch_size);
  if (!calls.batches()) GTEST_SKIP() << "io_uring is missing or forbidden here";
  expect_each_call_to_have_its_own_result(calls);
  EXPECT_TRUE(calls.batches());
}

TEST(MessageCalls, OneByOneWhereTheKernelRefusesARing) {
  MessageCalls calls(1 << 20);
  ASSERT_FALSE(calls.batches());
  expect_each_call_to_have_its_own_result(calls);
}

}  // namespace
}  // namespace varco::media
