#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace varco::sbc::http {

struct Request {
  std::string method;
  std::string path;
  std::map<std::string, std::string> query;  // decoded
  std::string body;
};

struct Response {
  int status = 200;
  std::string content_type;
  std::string body;
  std::vector<std::pair<std::string, std::string>> headers;
};

using Handler = std::function<Response(const Request&)>;

// {"error": `message`}, the body of every refusal.
Response failure(int status, std::string_view message);

std::map<std::string, std::string> parse_query(std::string_view query);
std::string escape(std::string_view text);  // for a path segment or a query value

}  // namespace varco::sbc::http
