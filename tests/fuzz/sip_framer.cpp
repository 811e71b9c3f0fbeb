#include <cstdint>
#include <cstdlib>
#include <vector>

#include "sip/message/framer.hpp"
#include "sip/message/message.hpp"

namespace {

using namespace varco::sip;
using Frames = std::vector<std::pair<Frame::Kind, std::string>>;

Frames frames_of(std::string_view stream, std::size_t piece) {
  Framer framer;
  Frames frames;
  for (std::size_t at = 0; at < stream.size(); at += piece) {
    framer.append(stream.substr(at, piece));
    for (Frame frame = framer.next(); frame.kind != Frame::Kind::incomplete; frame = framer.next()) {
      frames.emplace_back(frame.kind, frame.bytes);
    }
  }
  return frames;
}

}  // namespace

// The frames do not depend on how the stream was cut, and the parser ends each message where the framer did.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view stream(reinterpret_cast<const char*>(data), size);
  const Frames frames = frames_of(stream, size);
  if (frames != frames_of(stream, 1) || frames != frames_of(stream, 2 + size % 61)) std::abort();
  for (const auto& [kind, bytes] : frames) {
    const auto message = parse(bytes);
    if (kind == Frame::Kind::message && message && message->raw() != bytes) std::abort();
  }
  return 0;
}
