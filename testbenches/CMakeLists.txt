# The benchmarks register themselves with `vboard bench`.
file(GLOB benchmark_sources CONFIGURE_DEPENDS benchmarks/*.cpp)
target_sources(vboard PRIVATE ${benchmark_sources})
target_link_libraries(vboard PRIVATE vboard_systemc)
vboard_embed(benchmarks/board.cpp board_benches.inc ${CMAKE_CURRENT_SOURCE_DIR}/benches/board/five-chips.yaml)
target_include_directories(vboard PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(firmware)
endif()

if(NOT VBOARD_TESTS)
  return()
endif()

find_package(Catch2 2 REQUIRED)
include(Catch)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(vboard_tests ${test_sources})
set_target_properties(vboard_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# The time goes into the libraries, which are optimised; optimising the test macros only slows the build.
target_compile_options(vboard_tests PRIVATE ${VBOARD_COMPILE_OPTIONS} -O0)
target_compile_definitions(vboard_tests PRIVATE CATCH_CONFIG_FAST_COMPILE)
target_link_libraries(vboard_tests PRIVATE vboard_runner vboard_dpi vboard_systemc Catch2::Catch2)
set_source_files_properties(unit/support/environment.cpp PROPERTIES COMPILE_DEFINITIONS
  "VBOARD_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";VBOARD_BINARY_DIR=\"${PROJECT_BINARY_DIR}\"")
add_executable(send_packets fuzz/send_packets.c)
target_include_directories(send_packets PRIVATE ${VBOARD_INCLUDE_DIR})
target_sources(vboard_tests PRIVATE fuzz/targets.cpp)
add_dependencies(vboard_tests send_packets vboard)
set_source_files_properties(fuzz/targets.cpp PROPERTIES COMPILE_DEFINITIONS
  "VBOARD_PACKET_SENDER=\"${CMAKE_CURRENT_BINARY_DIR}/send_packets\"")
pkg_check_modules(Zvbi QUIET IMPORTED_TARGET zvbi-0.2)
if(Zvbi_FOUND)
  target_link_libraries(vboard_tests PRIVATE PkgConfig::Zvbi)
  set_source_files_properties(unit/chips/pnx8510_vbi_test.cpp PROPERTIES COMPILE_DEFINITIONS VBOARD_HAS_ZVBI)
endif()
catch_discover_tests(vboard_tests PROPERTIES TIMEOUT 600 SKIP_REGULAR_EXPRESSION "SKIPPED:")

file(GLOB_RECURSE benches CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} benches/*.yaml)
foreach(bench IN LISTS benches)
  file(STRINGS ${bench} matrix REGEX "^matrix:")
  set(verb run)
  if(matrix)
    set(verb regress --fresh --jobs 1)
  endif()
  add_test(NAME ${bench} COMMAND vboard ${verb} ${CMAKE_CURRENT_SOURCE_DIR}/${bench} --strict --out out/${bench})
endforeach()

add_subdirectory(examples/systemc)

# The commands in the manual are run as they stand.
file(GLOB_RECURSE pages CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/docs/*.md)
foreach(page README.md ${pages})
  file(STRINGS ${PROJECT_SOURCE_DIR}/${page} commands REGEX "^```sh")
  if(commands)
    add_test(NAME ${page} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run_page.py ${PROJECT_SOURCE_DIR}/${page}
                                  --build ${PROJECT_BINARY_DIR})
    set_tests_properties(${page} PROPERTIES TIMEOUT 600 SKIP_REGULAR_EXPRESSION "SKIPPED:")
  endif()
endforeach()

add_test(NAME regression COMMAND vboard regress ${CMAKE_CURRENT_SOURCE_DIR}/regression --strict --fresh --jobs 2
                                 --out out/regression)
set_tests_properties(regression PROPERTIES PROCESSORS 2)

find_program(VBOARD_PYTHON python3 REQUIRED)
file(GLOB command_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} command/*_test.py)
foreach(script IN LISTS command_tests)
  add_test(NAME ${script} COMMAND ${VBOARD_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} -v)
  set_tests_properties(${script} PROPERTIES ENVIRONMENT VBOARD_BUILD=${PROJECT_BINARY_DIR})
endforeach()
