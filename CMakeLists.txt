cmake_minimum_required(VERSION 3.25)
project(varco VERSION 0.1.0 LANGUAGES CXX DESCRIPTION "SIP and SIP-I interconnection border controller for ST 769")

option(VARCO_TESTS "Build the tests" OFF)
option(VARCO_FUZZ "Build the fuzz targets with libFuzzer; needs clang" OFF)
option(VARCO_PRECOMPILE "Precompile the library headers, in place of using ccache; needs clang" OFF)
option(VARCO_G729 "Transcode G.729 with bcg729, which is GPL-3" ON)
set(VARCO_SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize takes them: address,undefined or thread")

include(cmake/toolchain.cmake)
include(cmake/precompile.cmake)
include(cmake/rooms.cmake)

add_subdirectory(sdp)
add_subdirectory(sip)
add_subdirectory(media-relay)
add_subdirectory(policies)
add_subdirectory(sbc)
include(cmake/package.cmake)

if(VARCO_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
