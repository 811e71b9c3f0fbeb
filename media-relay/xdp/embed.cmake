# Writes the bytes of OBJECT to SOURCE, as the definition of varco::media::xdp_object().
file(READ ${OBJECT} bytes HEX)
string(REGEX REPLACE "(................................)" "\\1\n" bytes "${bytes}")
string(REGEX REPLACE "([0-9a-f][0-9a-f])" "0x\\1," bytes "${bytes}")
file(WRITE ${SOURCE} "#include <span>
namespace varco::media {
std::span<const unsigned char> xdp_object() {
  alignas(8) static const unsigned char bytes[] = {\n${bytes}};
  return bytes;
}
}  // namespace varco::media
")
