#include <cstdint>
#include <cstdlib>

#include "sip/body/body.hpp"
#include "sip/message/limits.hpp"

namespace {

using namespace varco::sip;

Writer head() {
  Writer writer = Writer::request(Method::info, "sip:b");
  writer.lines("Via: SIP/2.0/UDP a\r\nFrom: <sip:a>\r\nTo: <sip:b>\r\nCall-ID: c\r\nCSeq: 1 INFO\r\n");
  return writer;
}

}  // namespace

// The input is a body with the boundary "b". What is read from it is written and read again with the same contents.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto message = parse(head().finish("multipart/mixed;boundary=b", {reinterpret_cast<const char*>(data), size}));
  if (!message) return 0;
  const auto parts = parse_body(*message);
  // Writing adds a few bytes, which may pass a limit.
  if (!parts || size > limits::line_bytes - 2) return 0;
  Writer writer = head();
  const auto again = parse_body(parse(finish_with_body(writer, *parts, Packing::multipart)).value()).value();
  if (again.size() != parts->size() || again.size() > limits::body_parts) std::abort();
  for (std::size_t i = 0; i < again.size(); ++i) {
    if (again[i].content != (*parts)[i].content) std::abort();
  }
  return 0;
}
