#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "sbc/cli/remote/commands.hpp"
#include "sbc/http/http_settings.hpp"

namespace varco::sbc::cli {

using Json = nlohmann::json;

// The API of a running border. A request that fails throws std::runtime_error with the words for the user.
class Remote {
 public:
  explicit Remote(const RemoteOptions& options);

  // `path` follows /api/v1/.
  std::string bytes(std::string_view method, const std::string& path, const Json& body = {}) const;
  Json json(std::string_view method, const std::string& path, const Json& body = {}) const;

 private:
  HttpSettings server_;
};

// Runs `command`, and turns what it throws into a message and an exit status.
int with_remote(const RemoteOptions& options, const std::function<int(const Remote&)>& command);

// Prints `answer` as JSON if the options ask for it, and otherwise as `in_words` does.
int print_answer(const RemoteOptions& options, const Json& answer, const std::function<void(const Json&)>& in_words);

std::string words(const Json& value);  // safe for a terminal; "-" for null and for ""
void print_table(const std::vector<std::vector<std::string>>& rows);

}  // namespace varco::sbc::cli
