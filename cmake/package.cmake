# Everything in one target, for programs that use the project.
add_library(vboard_all INTERFACE)
add_library(vboard::vboard ALIAS vboard_all)
target_link_libraries(vboard_all INTERFACE vboard_runner vboard_systemc)
set_target_properties(vboard_all PROPERTIES EXPORT_NAME vboard)
add_executable(vboard::command ALIAS vboard)
set_target_properties(vboard PROPERTIES EXPORT_NAME command)

option(VBOARD_INSTALL "Make the install rules and the package" ${PROJECT_IS_TOP_LEVEL})
if(NOT VBOARD_INSTALL)
  return()
endif()

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# In the order in which a linker needs them.
set(layers runner rtl golden stimuli systemc board chips kernel cores)
list(TRANSFORM layers PREPEND vboard_)
install(TARGETS vboard vboard_all vboard_c vboard_dpi ${layers} EXPORT vboard INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY models/cores models/kernel models/chips models/board stimuli golden rtl_bridge runner
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/vboard
        FILES_MATCHING REGEX "\\.h(pp)?$" REGEX "/(benches|examples|manifests|recipes|rtl|starters|twins)$" EXCLUDE)

# Each keeps its path in the source tree, so that the manual's commands work in either place.
set(data ${CMAKE_INSTALL_DATADIR}/vboard)
foreach(folder stimuli/recipes golden/benches golden/manifests rtl_bridge/examples rtl_bridge/rtl testbenches/benches
               testbenches/examples testbenches/firmware testbenches/mistakes testbenches/regression)
  install(DIRECTORY ${folder}/ DESTINATION ${data}/${folder} USE_SOURCE_PERMISSIONS)
endforeach()
install(FILES rtl_bridge/dpi/vboard_pkg.sv DESTINATION ${data}/rtl_bridge/dpi)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)

set(config ${CMAKE_INSTALL_LIBDIR}/cmake/vboard)
write_basic_package_version_file(vboard-config-version.cmake COMPATIBILITY SameMinorVersion)
install(EXPORT vboard NAMESPACE vboard:: FILE vboard-targets.cmake DESTINATION ${config})
install(FILES cmake/vboard-config.cmake cmake/dependencies.cmake ${PROJECT_BINARY_DIR}/vboard-config-version.cmake
        DESTINATION ${config})

file(RELATIVE_PATH includes_from_libraries ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM layers PREPEND -l OUTPUT_VARIABLE layer_flags)
list(JOIN layer_flags " " layer_flags)
configure_file(cmake/vboard.pc.in vboard.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/vboard.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The vboard project")
set(CPACK_PACKAGE_DESCRIPTION "The TW6872, PNX8510, TW2960, ISL98002 and AD9380, registers and datapaths,
for driver bring-up, regressions and golden vectors.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# What a program needs to build against the libraries; the command runs without them.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "g++, cmake, pkg-config, libboost-iostreams-dev, libboost-program-options-dev, \
libedit-dev, libfmt-dev, libhwy-dev, libjpeg-dev, libpng-dev, libsndfile1-dev, libssl-dev, libsystemc-dev, \
libyaml-cpp-dev, nlohmann-json3-dev, zlib1g-dev, verilator")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "ccache, ffmpeg, iverilog, slurm-client")
include(CPack)
