find_package(Boost 1.81 REQUIRED)
find_package(OpenSSL REQUIRED)
find_library(LIBRE re REQUIRED)

varco_room(varco_sip Boost::headers OpenSSL::SSL ${LIBRE})
