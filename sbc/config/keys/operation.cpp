#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {

void operation_keys(Keys& keys, Config& config) {
  const auto http_keys = [&](Keys& group) {
    group.add("listen", config.http.listen, ipv4_endpoint(), "Where it listens");
    group.add("token_file", config.http.token_file, file_path(), "Holds the bearer token");
  };
  keys.group("http", "Metrics, the API and the dashboard", http_keys, restart);
}

}  // namespace varco::sbc::config
