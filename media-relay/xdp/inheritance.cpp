#include "media-relay/xdp/inheritance.hpp"

#include <bpf/bpf.h>
#include <linux/magic.h>
#include <sys/vfs.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <span>

#include "media-relay/xdp/program.hpp"

namespace varco::media {
namespace {

constexpr std::string_view note_version = "varco-xdp-1";

// Program ids start again at each boot.
std::string boot_id() {
  std::string id = "unknown";
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

template <typename Info>
bool read_info(const Descriptor& object, Info& info) {
  std::uint32_t size = sizeof info;
  return object && bpf_obj_get_info_by_fd(object.get(), &info, &size) == 0;
}

bool is_flows_map(const Descriptor& map, const std::string& name) {
  bpf_map_info info{};
  return read_info(map, info) && info.name == name && info.value_size == sizeof(flow::flow);
}

}  // namespace

bool Inheritance::is_ours(std::uint32_t program_id) const {
  if (bpf_prog_info info{}; read_info(Descriptor(bpf_prog_get_fd_by_id(program_id)), info)) {
    return info.name == xdp_program_name;
  }
  if (state_dir_.empty()) return false;
  std::ifstream note(note_path());
  std::string version;
  std::string boot;
  if (!(note >> version >> boot) || version != note_version || boot != boot_id()) return false;
  for (std::uint32_t id = 0; note >> id;) {
    if (id == program_id) return true;
  }
  return false;
}

Descriptor Inheritance::find_flows(std::uint32_t program_id, const std::string& map_name) const {
  std::array<std::uint32_t, 32> ids{};
  bpf_prog_info info{};
  info.nr_map_ids = ids.size();
  info.map_ids = reinterpret_cast<std::uintptr_t>(ids.data());
  if (read_info(Descriptor(bpf_prog_get_fd_by_id(program_id)), info)) {
    for (const std::uint32_t id : std::span(ids).first(std::min<std::size_t>(info.nr_map_ids, ids.size()))) {
      if (Descriptor map(bpf_map_get_fd_by_id(id)); is_flows_map(map, map_name)) return map;
    }
  } else if (can_pin()) {
    if (Descriptor map(bpf_obj_get((pin_folder() / map_name).c_str())); is_flows_map(map, map_name)) return map;
  }
  return {};
}

void Inheritance::note_programs(const std::set<std::uint32_t>& ids) const {
  if (state_dir_.empty()) return;
  std::error_code ignored;
  std::filesystem::create_directories(state_dir_, ignored);
  const auto draft = note_path() += ".new";
  std::ofstream note(draft);
  note << note_version << ' ' << boot_id();
  for (const std::uint32_t id : ids) note << ' ' << id;
  if (note << std::endl) std::filesystem::rename(draft, note_path(), ignored);
}

void Inheritance::pin_flows(int map_fd, const std::string& map_name) const {
  if (!can_pin()) return;
  unpin();
  bpf_obj_pin(map_fd, (pin_folder() / map_name).c_str());
}

void Inheritance::forget() const {
  if (state_dir_.empty()) return;
  std::error_code ignored;
  std::filesystem::remove(note_path(), ignored);
  if (can_pin()) unpin();
}

bool Inheritance::can_pin() const {
  struct statfs filesystem {};
  return !state_dir_.empty() && ::statfs(pin_folder().c_str(), &filesystem) == 0 && filesystem.f_type == BPF_FS_MAGIC;
}

void Inheritance::unpin() const {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(pin_folder(), ignored)) {
    if (entry.path().filename().string().starts_with("flows_")) std::filesystem::remove(entry.path(), ignored);
  }
}

}  // namespace varco::media
