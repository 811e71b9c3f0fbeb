#pragma once

#include <cstdint>
#include <filesystem>
#include <set>
#include <string>

#include "media-relay/descriptor.hpp"

namespace varco::media {

// How a process knows the program, and finds the flows, that an earlier one left attached. With CAP_SYS_ADMIN the
// kernel tells both. Without it, a note in the state directory names the program, and a pin in its `bpf` folder, where
// a bpffs is mounted there, keeps the flows.
class Inheritance {
 public:
  explicit Inheritance(const std::string& state_dir) : state_dir_(state_dir) {}

  [[nodiscard]] bool is_ours(std::uint32_t program_id) const;
  // Invalid if that table is not to be had; the flows are then built anew beside the old ones.
  [[nodiscard]] Descriptor find_flows(std::uint32_t program_id, const std::string& map_name) const;

  void note_programs(const std::set<std::uint32_t>& ids) const;
  void pin_flows(int map_fd, const std::string& map_name) const;
  void forget() const;

 private:
  [[nodiscard]] std::filesystem::path note_path() const { return state_dir_ / "xdp-programs"; }
  [[nodiscard]] std::filesystem::path pin_folder() const { return state_dir_ / "bpf"; }
  [[nodiscard]] bool can_pin() const;
  void unpin() const;

  std::filesystem::path state_dir_;
};

}  // namespace varco::media
