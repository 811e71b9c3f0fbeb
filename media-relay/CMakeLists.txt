find_package(Boost 1.81 REQUIRED)
pkg_check_modules(RELAY_LIBRARIES REQUIRED IMPORTED_TARGET libbpf>=1.0 libmnl liburing spandsp)
include(xdp/object.cmake)

varco_room(varco_media_relay Boost::headers PkgConfig::RELAY_LIBRARIES)
target_sources(varco_media_relay PRIVATE ${xdp_source})

if(VARCO_G729)
  pkg_check_modules(BCG729 REQUIRED IMPORTED_TARGET libbcg729)
  target_link_libraries(varco_media_relay PRIVATE PkgConfig::BCG729)
  target_compile_definitions(varco_media_relay PRIVATE VARCO_G729)
endif()
