#include "sbc/telemetry/batch_worker.hpp"

#include <gtest/gtest.h>

#include <future>

namespace varco::sbc {
namespace {

TEST(BatchWorker, AFullBatchDoesNotLinger) {
  std::promise<std::vector<int>> handled;
  BatchWorker<int> worker({.bytes = 100, .linger = std::chrono::hours{1}, .batch_bytes = 30},
                          [&](const std::vector<int>& batch) {
                            if (!batch.empty()) handled.set_value(batch);
                          });
  for (const int item : {1, 2, 3}) {
    std::this_thread::sleep_for(std::chrono::milliseconds{20});  // so that the thread is lingering
    EXPECT_TRUE(worker.push(item, 10));
  }
  auto batch = handled.get_future();
  ASSERT_EQ(batch.wait_for(std::chrono::seconds{30}), std::future_status::ready);
  EXPECT_EQ(batch.get(), (std::vector{1, 2, 3}));
}

}  // namespace
}  // namespace varco::sbc
