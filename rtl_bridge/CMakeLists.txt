vboard_layer(rtl . EXCLUDE "^(dpi|examples)/" USES vboard_golden PRIVATE ${CMAKE_DL_LIBS})
set_source_files_properties(lockstep.cpp PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})

# The library carries the files with which it compiles a user's module.
vboard_embed(compile.cpp toolkit.inc compile.sh verilate.sh module.hpp)

add_library(vboard_dpi SHARED dpi/vboard_dpi.cpp)
add_library(vboard::dpi ALIAS vboard_dpi)
set_target_properties(vboard_dpi PROPERTIES EXPORT_NAME dpi LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(vboard_dpi PRIVATE ${VBOARD_COMPILE_OPTIONS})
target_link_libraries(vboard_dpi PRIVATE vboard_golden)
# The simulator that loads it sees the C functions and nothing else.
target_link_options(vboard_dpi PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)

find_package(verilator QUIET)
if(NOT verilator_FOUND)
  message(STATUS "Verilator was not found: building without the RTL twins")
  vboard_write_twin_list(vboard_modules.inc)
  return()
endif()
vboard_write_twin_list(vboard_modules.inc ${VBOARD_TWINS})

# Any file in rtl/ that is not a twin's module may be used by several of them.
file(GLOB shared_rtl CONFIGURE_DEPENDS rtl/*.sv)
foreach(twin IN LISTS VBOARD_TWINS)
  list(REMOVE_ITEM shared_rtl ${CMAKE_CURRENT_SOURCE_DIR}/rtl/vboard_${twin}.sv)
endforeach()

# One copy of Verilator's run-time serves every module, and each module is one translation unit.
add_library(vboard_verilated OBJECT ${VERILATOR_ROOT}/include/verilated.cpp
                                    ${VERILATOR_ROOT}/include/verilated_threads.cpp)
foreach(twin IN LISTS VBOARD_TWINS)
  add_custom_command(
    OUTPUT ${twin}/model.cpp
    COMMAND sh ../verilate.sh ${VERILATOR_BIN} ${CMAKE_CURRENT_BINARY_DIR}/${twin} vboard_${twin} -Wall
            vboard_${twin}.sv
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/rtl
    DEPENDS verilate.sh rtl/vboard_${twin}.sv ${shared_rtl}
    COMMENT "Verilating vboard_${twin}"
    VERBATIM)
  target_sources(vboard_verilated PRIVATE ${twin}/model.cpp)
endforeach()
target_include_directories(vboard_verilated PRIVATE .)
target_include_directories(vboard_verilated SYSTEM PRIVATE ${VERILATOR_ROOT}/include
                                                           ${VERILATOR_ROOT}/include/vltstd)
target_compile_options(vboard_verilated PRIVATE -w -fno-semantic-interposition)
target_sources(vboard_rtl PRIVATE $<TARGET_OBJECTS:vboard_verilated>)
# Built by clang++, Verilator's run-time calls libatomic.
target_link_libraries(vboard_rtl PRIVATE Threads::Threads atomic)
