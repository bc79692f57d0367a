vboard_layer(runner . EXCLUDE "^main\\.cpp$" USES vboard_rtl
             PRIVATE vboard_systemc Boost::program_options nlohmann_json::nlohmann_json yaml-cpp PNG::PNG PkgConfig::Edit)
add_subdirectory(firmware)

file(GLOB starters CONFIGURE_DEPENDS starters/*.yaml)
vboard_embed(commands/new.cpp starters.inc ${starters})
file(GLOB chip_benches CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/golden/benches/*.yaml)
vboard_embed(commands/vectors.cpp chip_benches.inc ${chip_benches})

# The C API by itself, as libvboard.so, so that a C compiler can link it with -lvboard.
add_library(vboard_c SHARED c_api.cpp)
add_library(vboard::c ALIAS vboard_c)
set_target_properties(vboard_c PROPERTIES OUTPUT_NAME vboard EXPORT_NAME c SOVERSION 1
                                          LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(vboard_c INTERFACE $<BUILD_INTERFACE:${VBOARD_INCLUDE_DIR}>)
target_compile_options(vboard_c PRIVATE ${VBOARD_COMPILE_OPTIONS})
target_link_libraries(vboard_c PRIVATE vboard_runner)
target_link_options(vboard_c PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)

add_executable(vboard main.cpp)
set_target_properties(vboard PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(vboard PRIVATE ${VBOARD_COMPILE_OPTIONS})
target_link_libraries(vboard PRIVATE vboard_runner)
