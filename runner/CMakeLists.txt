vboard_layer(runner . EXCLUDE "^main\\.cpp$" USES vboard_rtl
             PRIVATE vboard_systemc Boost::program_options nlohmann_json::nlohmann_json yaml-cpp PNG::PNG PkgConfig::Edit)
add_subdirectory(firmware)

file(GLOB starters CONFIGURE_DEPENDS starters/*.yaml)
vboard_embed(commands/new.cpp starters.inc ${starters})
file(GLOB chip_benches CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/golden/benches/*.yaml)
vboard_embed(commands/vectors.cpp chip_benches.inc ${chip_benches})

add_executable(vboard main.cpp)
set_target_properties(vboard PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(vboard PRIVATE ${VBOARD_COMPILE_OPTIONS})
target_link_libraries(vboard PRIVATE vboard_runner)
