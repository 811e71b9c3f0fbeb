#include "sip/transport/certificate_name.hpp"

#include <openssl/x509v3.h>

#include <memory>

#include "sip/message/syntax.hpp"
#include "sip/message/uri.hpp"
#include "sip/net/path.hpp"

namespace varco::sip {

bool certificate_holds_name(X509* certificate, const std::string& name) {
  if (certificate == nullptr || name.empty()) return false;
  if (parse_ipv4(name)) return X509_check_ip_asc(certificate, name.c_str(), 0) == 1;

  const std::unique_ptr<GENERAL_NAMES, decltype(&GENERAL_NAMES_free)> names(
      static_cast<GENERAL_NAMES*>(X509_get_ext_d2i(certificate, NID_subject_alt_name, nullptr, nullptr)),
      GENERAL_NAMES_free);
  unsigned flags = X509_CHECK_FLAG_NO_WILDCARDS;
  for (int i = 0; i < sk_GENERAL_NAME_num(names.get()); ++i) {
    const GENERAL_NAME* entry = sk_GENERAL_NAME_value(names.get(), i);
    if (entry->type != GEN_URI) continue;
    flags |= X509_CHECK_FLAG_NEVER_CHECK_SUBJECT;
    const ASN1_STRING* text = entry->d.uniformResourceIdentifier;
    const auto uri = parse_uri({reinterpret_cast<const char*>(ASN1_STRING_get0_data(text)),
                                static_cast<std::size_t>(ASN1_STRING_length(text))});
    if (uri && uri->scheme == Scheme::sip && uri->user.empty() && equals_ignoring_case(uri->host, name)) return true;
  }
  return X509_check_host(certificate, name.data(), name.size(), flags, nullptr) == 1;
}

}  // namespace varco::sip
