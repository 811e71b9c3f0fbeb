#include "sbc/api/problems.hpp"

#include <fmt/format.h>

#include <array>

#include "sbc/api/endpoints.hpp"

namespace varco::sbc::api {
namespace {

struct Vital {
  std::string_view reading;  // 0 while it fails
  std::string_view problem;
};

constexpr auto vitals = std::to_array<Vital>({
    {"varco_number_lists_readable", "The number lists cannot be read. The log says why."},
    {"varco_saved_calls_writable", "Calls cannot be saved, so a restart would lose them. The log says why."},
    {"varco_cluster_redis_up", "Redis cannot be used: calls go on under local limits, and are not replicated."},
});

}  // namespace

std::vector<std::string> problems_of(const Control& control, const RecordStatus& records) {
  std::vector<std::string> problems;
  const auto add_if = [&](bool holds, std::string_view problem) {
    if (holds) problems.emplace_back(problem);
  };
  const BorderStatus border = control.status();
  add_if(border.draining, "The border is draining: it accepts only emergency calls.");
  add_if(border.overloaded, "The border is overloaded and sheds new calls.");
  if (const auto& errors = border.reload_errors; !errors.empty()) {
    problems.push_back(fmt::format("The last reload failed, so the old configuration runs. {}{}",
                                   errors.size() == 1 ? "" : fmt::format("The first of {} errors: ", errors.size()),
                                   errors.front()));
  }

  std::vector<std::string> down;
  for (const PeerStatus& peer : control.peers()) {
    if (!is_up(peer)) down.push_back(peer.name);
  }
  add_if(!down.empty(), fmt::format("Peers out of service: {}.", fmt::join(down, ", ")));

  add_if(!records.error.empty(),
         fmt::format("Call records cannot be written: {}. Waiting in memory: {}.", records.error, records.waiting));
  add_if(records.dropped != 0, fmt::format("Call records lost since the start: {}.", records.dropped));
  for (const Reading& reading : control.readings()) {
    for (const Vital& vital : vitals) add_if(reading.name == vital.reading && reading.value == 0, vital.problem);
  }
  return problems;
}

}  // namespace varco::sbc::api
