#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace varco::sip::isup {

// An ISUP message in words, for logs and traces. All of it is printable ASCII, whatever the bytes were.
struct Description {
  std::string name;                     // "IAM", "message 0xe5" or "malformed ISUP"
  std::vector<std::string> parameters;  // "called number: 390612345678 (international)"

  std::string line() const;  // "IAM: ...; ..."
};

// `bytes` is the content of an application/ISUP body part.
Description describe(std::string_view bytes);

}  // namespace varco::sip::isup
