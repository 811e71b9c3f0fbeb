# What `cmake --install` and the .deb hold. Only the .deb has the component `system`, whose paths are absolute.
include(GNUInstallDirs)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME runtime)
set(files ${CMAKE_CURRENT_LIST_DIR}/package)

install(TARGETS varco)
install(FILES ${files}/varco.service ${files}/var-lib-varco-bpf.mount DESTINATION lib/systemd/system)
install(FILES ${files}/varco.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME varco)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/varco PATTERN state EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES docs/varco.schema.json sbc/api/openapi.json DESTINATION ${CMAKE_INSTALL_DATADIR}/varco)
install(FILES README.md ${files}/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(manual ${PROJECT_BINARY_DIR}/varco.1.gz)
install(CODE "execute_process(COMMAND \"${files}/write-manual\" \"$<TARGET_FILE:varco>\" COMMAND gzip -9n
                              OUTPUT_FILE \"${manual}\" COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(FILES ${files}/varco.json DESTINATION /etc/varco COMPONENT system EXCLUDE_FROM_ALL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Varco project")
set(CPACK_PACKAGE_DESCRIPTION "Varco joins an Italian operator's core to other operators. It applies the number
formats, codec rules and supervision of ST 769, and relays media in XDP.")
set(CPACK_STRIP_FILES ON)
set(CPACK_COMPONENTS_ALL runtime system)
set(CPACK_COMPONENTS_GROUPING ALL_COMPONENTS_IN_ONE)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS passwd)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${files}/conffiles ${files}/postinst ${files}/prerm ${files}/postrm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
