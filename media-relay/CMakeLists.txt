pkg_check_modules(RELAY_LIBRARIES REQUIRED IMPORTED_TARGET libbpf>=1.0 libmnl)
include(xdp/object.cmake)

varco_room(varco_media_relay PkgConfig::RELAY_LIBRARIES)
target_sources(varco_media_relay PRIVATE ${xdp_source})
