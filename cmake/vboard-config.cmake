# find_package(vboard) gives vboard::vboard (everything), each layer as vboard::cores, vboard::kernel and so on,
# the DPI-C library as vboard::dpi, and the command as vboard::command.
if(TARGET vboard::vboard)
  return()
endif()
include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/vboard-targets.cmake)
