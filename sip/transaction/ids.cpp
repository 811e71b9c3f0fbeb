#include "sip/transaction/ids.hpp"

#include <openssl/evp.h>

#include <stdexcept>

namespace varco::sip {

void Ids::CipherDeleter::operator()(evp_cipher_ctx_st* cipher) const { EVP_CIPHER_CTX_free(cipher); }

Ids::Ids(std::span<const std::uint64_t, 4> seed) : cipher_(EVP_CIPHER_CTX_new()) {
  const std::array<unsigned char, 16> counter{};
  const auto* key = reinterpret_cast<const unsigned char*>(seed.data());
  if (!cipher_ || EVP_EncryptInit_ex(cipher_.get(), EVP_chacha20(), nullptr, key, counter.data()) != 1) {
    throw std::runtime_error("OpenSSL offers no ChaCha20, which SIP identifiers are made with");
  }
}

std::uint64_t Ids::number() {
  if (used_ == stream_.size()) {
    stream_.fill(0);
    auto* bytes = reinterpret_cast<unsigned char*>(stream_.data());
    int written = 0;
    EVP_EncryptUpdate(cipher_.get(), bytes, &written, bytes, sizeof stream_);
    used_ = 0;
  }
  return stream_[used_++];
}

std::uint32_t Ids::between(std::uint32_t least, std::uint32_t most) {
  return least + static_cast<std::uint32_t>(number() % (std::uint64_t{most} - least + 1));
}

std::string Ids::token() {
  constexpr std::string_view digits = "0123456789abcdefghijklmnopqrstuv";
  std::string text(15, '0');
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i % 8 == 0) bits = number();
    text[i] = digits[bits % digits.size()];
    bits /= digits.size();
  }
  return text;
}

}  // namespace varco::sip
