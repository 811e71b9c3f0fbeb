#pragma once

#include <chrono>

#include "media-relay/bridge.hpp"

namespace varco::media {

struct Conditions {
  Codec codec = Codec::pcma;  // the worst on the path
  double loss_percent = 0;
  std::chrono::milliseconds ptime{20};
  std::chrono::microseconds jitter{};
  std::chrono::microseconds network_delay{};  // one way
};

// ITU-T G.107 with its default values, for random loss and cancelled echo.
double rating(const Conditions& conditions);
// ITU-T G.107 annex B: from 1 to 4.5.
double mos(double rating);

}  // namespace varco::media
