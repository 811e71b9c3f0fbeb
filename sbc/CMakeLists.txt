find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(SBC_LIBRARIES REQUIRED IMPORTED_TARGET hiredis lmdb prometheus-cpp-core)

varco_room(varco_sbc varco_policies varco_media_relay nlohmann_json::nlohmann_json spdlog::spdlog
           PkgConfig::SBC_LIBRARIES)
