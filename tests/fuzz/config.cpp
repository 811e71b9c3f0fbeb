#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "sbc/config/load.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace varco::sbc;
  const std::string_view json{reinterpret_cast<const char*>(data), size};
  // A configuration names files to read. They stay inside a folder that cannot exist.
  const bool may_leave_folder = json.find("\"/") != json.npos || json.find("..") != json.npos ||
                                json.find("\\u") != json.npos || json.find("\\/") != json.npos ||
                                (json.find('\0') != json.npos && json.find_first_of("/\\") != json.npos);
  if (may_leave_folder) return -1;
  const auto* folder = "/dev/null/folder";

  const LoadedConfig loaded = parse_config(json, folder);
  if ((loaded.config == nullptr) != config::has_errors(loaded.problems)) std::abort();
  for (const auto& problem : loaded.problems) {
    if (problem.what.empty() || problem.fix.empty()) std::abort();
  }
  if (!loaded.config) return 0;

  const Config& config = *loaded.config;
  for (const Peer& peer : config.peers) {
    if (config.peer_of(peer.path_to(peer.addresses.at(0))) != &peer) std::abort();
  }
  const LoadedConfig again = parse_config(json, folder, &config);
  if (!again.config || !again.need_restart.empty()) std::abort();
  return 0;
}
