# Puts the dashboard's files and the OpenAPI file into the program, as the string literals of assets.cpp.
set(web ${CMAKE_CURRENT_LIST_DIR}/web)
file(GLOB embedded CONFIGURE_DEPENDS ${web}/*.html ${web}/*.css ${web}/*.js ${web}/*.svg
     ${PROJECT_SOURCE_DIR}/sbc/api/*.json)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${embedded})

set(literals "")
foreach(path IN LISTS embedded)
  get_filename_component(name ${path} NAME)
  file(READ ${path} content)
  string(APPEND literals "{\"${name}\", R\"embedded(${content})embedded\"},\n")
endforeach()
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/units/dashboard_files.inc CONTENT "@literals@" @ONLY)
set_source_files_properties(${PROJECT_BINARY_DIR}/units/sbc.dashboard.cpp
                            PROPERTIES INCLUDE_DIRECTORIES ${PROJECT_BINARY_DIR}/units)
