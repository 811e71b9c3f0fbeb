#include "sbc/cli/remote/remote.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <fstream>
#include <stdexcept>

#include "sbc/cli/commands.hpp"
#include "sbc/config/keys/subjects.hpp"
#include "sbc/http/client.hpp"
#include "sbc/log/text.hpp"

namespace varco::sbc::cli {
namespace {

constexpr int reload_refused = 422;  // its body lists the errors

// Only `http` is read: a mistake elsewhere in the file must not cut the operator off from the border.
HttpSettings http_settings_in(const std::filesystem::path& file) {
  std::ifstream in(file);
  if (!in) throw std::runtime_error(fmt::format("{}: {}", file.string(), std::generic_category().message(errno)));
  std::string bytes(config::max_file_bytes + 1, '\0');
  bytes.resize(static_cast<std::size_t>(in.read(bytes.data(), std::ssize(bytes)).gcount()));

  config::Problems problems;
  HttpSettings settings;
  if (const auto root = config::parse_document(bytes, problems)) {
    const config::Node* section = root->find("http");
    if (section == nullptr) return settings;
    config::Pass pass{*root, std::filesystem::absolute(file).parent_path(), {}, {}};
    const auto keys = [&](config::Keys& group) { config::http_keys(group, settings); };
    if (config::Keys::read({pass, *section, "http"}, keys)) return settings;
    problems = std::move(pass.problems);
  }
  for (const auto& problem : problems) fmt::print(stderr, "{}\n", to_string(problem, file));
  throw std::runtime_error("the file does not tell where the border listens: mend it, or give --address in its place");
}

}  // namespace

Remote::Remote(const RemoteOptions& options) {
  std::error_code error;
  if (!options.config.empty()) {
    server_ = http_settings_in(options.config);
  } else if (options.address.empty() && std::filesystem::exists(installed_config, error)) {
    server_ = http_settings_in(installed_config);
  }
  if (!options.address.empty()) {
    const auto address = sip::parse_endpoint(options.address);
    if (!address) throw std::runtime_error("--address takes IP:PORT, such as 127.0.0.1:9769");
    server_.listen = *address;
  }
  if (!options.token_file.empty()) server_.token_file = options.token_file;
  if (!options.certificate.empty()) server_.tls_certificate = options.certificate;
}

std::string Remote::bytes(std::string_view method, const std::string& path, const Json& body) const {
  const std::string content = body.is_null() ? "" : body.dump(-1, ' ', false, Json::error_handler_t::replace);
  auto response = http::fetch(server_, method, "/api/v1/" + path, content);
  if (!response) throw std::runtime_error(response.error());
  if (response->status / 100 == 2 || response->status == reload_refused) return std::move(response->body);
  if (response->status == 401)
    throw std::runtime_error(
        "the border wants its token: give --config or --token-file. SIGHUP makes it read a new one");
  const Json refusal = Json::parse(response->body, nullptr, false);
  throw std::runtime_error(refusal.contains("error")
                               ? words(refusal["error"])
                               : fmt::format("{} answered {}", sip::to_string(server_.listen), response->status));
}

Json Remote::json(std::string_view method, const std::string& path, const Json& body) const {
  return Json::parse(bytes(method, path, body));
}

int with_remote(const RemoteOptions& options, const std::function<int(const Remote&)>& command) {
  try {
    const int status = command(Remote(options));
    if (std::fflush(stdout) != 0) throw std::system_error(errno, std::generic_category(), "cannot write the output");
    return status;
  } catch (const Json::exception& error) {
    fmt::print(stderr, "varco: the answer is not one of Varco's: {}\n", printable(error.what()));
  } catch (const std::runtime_error& error) {
    fmt::print(stderr, "varco: {}\n", printable(error.what()));
  }
  return exit_failed;
}

int print_answer(const RemoteOptions& options, const Json& answer, const std::function<void(const Json&)>& in_words) {
  if (options.json) {
    fmt::print("{}\n", answer.dump(2, ' ', true));
  } else {
    in_words(answer);
  }
  return exit_ok;
}

std::string words(const Json& value) {
  const std::string text = value.is_string() ? printable(value.get<std::string>()) : value.dump();
  return value.is_null() || text.empty() ? "-" : text;
}

void print_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  for (const auto& row : rows) {
    for (std::size_t i = 0; i + 1 < row.size(); ++i) fmt::print("{:{}}  ", row[i], widths[i]);
    fmt::print("{}\n", row.back());
  }
}

}  // namespace varco::sbc::cli
