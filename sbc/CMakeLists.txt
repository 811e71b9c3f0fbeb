find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(SBC_LIBRARIES REQUIRED IMPORTED_TARGET hiredis lmdb prometheus-cpp-core zlib)

varco_room(varco_sbc varco_policies varco_media_relay nlohmann_json::nlohmann_json spdlog::spdlog
           PkgConfig::SBC_LIBRARIES)
set_source_files_properties(${PROJECT_BINARY_DIR}/units/sbc.cli.arguments.cpp ${PROJECT_BINARY_DIR}/units/sbc.api.cpp
                            PROPERTIES COMPILE_DEFINITIONS VARCO_VERSION="${PROJECT_VERSION}")
include(dashboard/embed.cmake)

add_executable(varco main.cpp)
target_link_libraries(varco PRIVATE varco_sbc)
# A shard allocates on two threads, and glibc keeps the peak of each for good. Sanitizers bring their own allocator.
if(NOT VARCO_SANITIZE AND NOT VARCO_FUZZ)
  pkg_check_modules(JEMALLOC REQUIRED IMPORTED_TARGET jemalloc)
  target_link_libraries(varco PRIVATE PkgConfig::JEMALLOC)
endif()
