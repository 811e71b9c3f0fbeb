#pragma once

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>

#include "sip/transport/tls_credentials.hpp"

namespace varco::sip::loopback {

// A folder of certificates made by the openssl command: NAME.crt and NAME.key.
class Certificates {
 public:
  Certificates() {
    std::string pattern = std::filesystem::temp_directory_path() / "varco-tls-XXXXXX";
    folder_ = mkdtemp(pattern.data());
    make("ca", "-subj /CN=ca");
  }
  Certificates(const Certificates&) = delete;
  ~Certificates() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  void openssl(const std::string& arguments) const {
    const std::string command = "cd '" + folder_.string() + "' && openssl " + arguments + " 2>errors";
    if (std::system(command.c_str()) != 0) throw std::runtime_error(command);
  }

  TlsFiles make(const std::string& name, const std::string& options) const {
    openssl("req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 2 -keyout " + name + ".key -out " +
            name + ".crt " + options);
    return {folder_ / (name + ".crt"), folder_ / (name + ".key"), folder_ / "ca.crt"};
  }

  // For NAME.example, by its common name, unless there are alternative names.
  TlsFiles issue(const std::string& name, const std::string& alternative_names = {}) const {
    const std::string extension =
        alternative_names.empty() ? "" : " -addext 'subjectAltName=" + alternative_names + "'";
    return make(name, "-CA ca.crt -CAkey ca.key -subj /CN=" + name + ".example" + extension);
  }

  const std::filesystem::path& folder() const { return folder_; }

 private:
  std::filesystem::path folder_;
};

}  // namespace varco::sip::loopback
