# The example drivers. Each CHIP_driver.c includes CHIP_regs.h, which the command generates.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/firmware)
add_library(vboard_linux_hal STATIC linux_hal.c)
target_include_directories(vboard_linux_hal PUBLIC . ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(vboard_linux_hal PUBLIC -Wall -Wextra -Werror)

add_custom_target(drivers)
file(GLOB drivers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_driver.c)
foreach(driver IN LISTS drivers)
  string(REPLACE "_driver.c" "" chip ${driver})
  add_custom_command(OUTPUT ${chip}_regs.h DEPENDS vboard VERBATIM
                     COMMAND vboard regs ${chip} --format c > ${chip}_regs.new
                     COMMAND ${CMAKE_COMMAND} -E copy_if_different ${chip}_regs.new ${chip}_regs.h)
  add_executable(${chip}_driver ${driver} ${CMAKE_CURRENT_BINARY_DIR}/${chip}_regs.h)
  target_link_libraries(${chip}_driver PRIVATE vboard_linux_hal)
  add_dependencies(drivers ${chip}_driver)
  install(TARGETS ${chip}_driver DESTINATION libexec/vboard)
endforeach()

add_executable(poll_status poll_status.c)
target_link_libraries(poll_status PRIVATE vboard_linux_hal)
install(TARGETS poll_status DESTINATION libexec/vboard)

add_executable(microcontroller ../examples/microcontroller/firmware.c ../examples/microcontroller/hal_vboard.c)
target_compile_options(microcontroller PRIVATE -Wall -Wextra -Werror)
target_link_libraries(microcontroller PRIVATE vboard::c)
