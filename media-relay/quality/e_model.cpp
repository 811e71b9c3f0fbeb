#include "media-relay/quality/e_model.hpp"

#include <algorithm>
#include <cmath>

namespace varco::media {
namespace {

constexpr double default_rating = 93.2;  // ITU-T G.107 §7.7

// ITU-T G.113 appendix I: G.711 with loss concealment, and G.729A.
struct Equipment {
  double impairment;
  double loss_robustness;
  double look_ahead_ms;
};
constexpr Equipment g711_equipment{0, 25.1, 0};
constexpr Equipment g729_equipment{11, 19, 5};

// Idd of ITU-T G.107 §7.4.
double delay_impairment(double delay_ms) {
  if (delay_ms <= 100) return 0;
  const double x = std::log2(delay_ms / 100);
  const auto knee = [](double value) { return std::pow(1 + std::pow(value, 6), 1.0 / 6); };
  return 25 * (knee(x) - 3 * knee(x / 3) + 2);
}

}  // namespace

double rating(const Conditions& conditions) {
  using Milliseconds = std::chrono::duration<double, std::milli>;
  const Equipment& equipment = conditions.codec == Codec::g729 ? g729_equipment : g711_equipment;
  // The listener's buffer is taken to hold one packet and four times the jitter.
  const Milliseconds delay = conditions.network_delay + 2 * conditions.ptime + 4 * conditions.jitter;
  const double loss = std::clamp(conditions.loss_percent, 0.0, 100.0);
  // Ie-eff of ITU-T G.107 §7.5.
  const double impairment =
      equipment.impairment + (95 - equipment.impairment) * loss / (loss + equipment.loss_robustness);
  return default_rating - delay_impairment(delay.count() + equipment.look_ahead_ms) - impairment;
}

double mos(double rating) {
  const double r = std::clamp(rating, 0.0, 100.0);
  return std::max(1.0, 1 + 0.035 * r + r * (r - 60) * (100 - r) * 7e-6);
}

}  // namespace varco::media
