#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

struct evp_cipher_ctx_st;

namespace varco::sip {

// Unguessable values for tags, branches and Call-IDs (RFC 3261 §19.3): a ChaCha20 key stream, so that one seed gives
// one run.
class Ids {
 public:
  explicit Ids(std::span<const std::uint64_t, 4> seed);

  std::uint64_t number();
  std::uint32_t between(std::uint32_t least, std::uint32_t most);
  std::string token();  // 15 characters, 75 bits
  std::string branch() { return "z9hG4bK" + token(); }

 private:
  struct CipherDeleter {
    void operator()(evp_cipher_ctx_st* cipher) const;
  };

  std::unique_ptr<evp_cipher_ctx_st, CipherDeleter> cipher_;
  std::array<std::uint64_t, 128> stream_{};
  std::size_t used_ = stream_.size();
};

}  // namespace varco::sip
