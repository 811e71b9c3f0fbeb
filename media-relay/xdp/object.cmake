# Compiles the XDP program for the BPF target and turns it into a source file, xdp_source, of the daemon.
find_program(BPF_COMPILER NAMES clang-16 clang REQUIRED)
set(xdp_object ${CMAKE_CURRENT_BINARY_DIR}/relay.bpf.o)
set(xdp_source ${CMAKE_CURRENT_BINARY_DIR}/xdp_object.cpp)
file(GLOB xdp_headers CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/bpf/*.h ${CMAKE_CURRENT_SOURCE_DIR}/flows/*.h)

# -g gives the type information from which libbpf makes the maps.
add_custom_command(
  OUTPUT ${xdp_source}
  BYPRODUCTS ${xdp_object}
  COMMAND ${BPF_COMPILER} --target=bpf -O2 -g -fno-strict-aliasing -Wall -Werror -ffile-prefix-map=${PROJECT_SOURCE_DIR}=.
          -I. -idirafter /usr/include/${CMAKE_LIBRARY_ARCHITECTURE} -c media-relay/xdp/bpf/relay.bpf.c -o ${xdp_object}
  COMMAND ${CMAKE_COMMAND} -DOBJECT=${xdp_object} -DSOURCE=${xdp_source} -P ${CMAKE_CURRENT_LIST_DIR}/embed.cmake
  DEPENDS ${CMAKE_CURRENT_LIST_DIR}/bpf/relay.bpf.c ${xdp_headers} ${CMAKE_CURRENT_LIST_DIR}/embed.cmake
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
  COMMENT "Building the XDP program"
  VERBATIM)
