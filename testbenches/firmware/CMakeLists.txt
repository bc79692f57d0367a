# The example drivers. Each CHIP_driver.c includes CHIP_regs.h, which the command generates.
add_library(vboard_linux_hal STATIC linux_hal.c)
target_include_directories(vboard_linux_hal PUBLIC . ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(vboard_linux_hal PUBLIC -Wall -Wextra -Werror)

file(GLOB drivers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_driver.c)
foreach(driver IN LISTS drivers)
  string(REPLACE "_driver.c" "" chip ${driver})
  add_custom_command(OUTPUT ${chip}_regs.h DEPENDS vboard VERBATIM
                     COMMAND vboard regs ${chip} --format c > ${chip}_regs.new
                     COMMAND ${CMAKE_COMMAND} -E copy_if_different ${chip}_regs.new ${chip}_regs.h)
  add_executable(${chip}_driver ${driver} ${CMAKE_CURRENT_BINARY_DIR}/${chip}_regs.h)
  target_link_libraries(${chip}_driver PRIVATE vboard_linux_hal)
  set_target_properties(${chip}_driver PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/firmware)
  install(TARGETS ${chip}_driver DESTINATION libexec/vboard)
endforeach()
