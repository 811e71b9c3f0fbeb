#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <tl/expected.hpp>
#include <unordered_map>

#include "sbc/call/call_summary.hpp"

struct MDB_env;

namespace varco::sbc::saved {

// Each call's new entry; an empty one removes the call.
using Changes = std::map<CallId, std::string>;

// The LMDB file of saved calls, for writing. It never builds on what an earlier process left: its first commit goes to
// a new file, which then takes the place of the old. Commits are not synced: they outlive the process, and may not
// outlive the host. Not thread-safe.
class CallFile {
 public:
  explicit CallFile(std::filesystem::path file) : file_(std::move(file)) {}

  // All or nothing.
  tl::expected<void, std::string> commit(const Changes& changes);
  // The file's time tells the next process until when these calls had a border.
  void touch() const;

  bool has(CallId id) const { return keys_.contains(id.value); }
  std::size_t size() const { return keys_.size(); }
  bool in_place() const { return environment_ != nullptr; }

 private:
  struct Closer {
    void operator()(MDB_env* environment) const;
  };

  int create(const Changes& changes);
  int write(MDB_env* environment, const Changes& changes) const;

  std::filesystem::path file_;
  std::unique_ptr<MDB_env, Closer> environment_;
  // By call id. Keys count up, so that the calls of one batch share their pages.
  std::unordered_map<std::uint64_t, std::size_t> keys_;
  std::size_t next_key_ = 0;
};

}  // namespace varco::sbc::saved
