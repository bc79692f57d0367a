cmake_minimum_required(VERSION 3.25)
project(vboard VERSION 0.1.0 DESCRIPTION "A virtual board of cycle-accurate video chip models" LANGUAGES C CXX)

option(VBOARD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})

include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/layers.cmake)

# In the order of the layers: each may use only those above it.
add_subdirectory(models)
add_subdirectory(stimuli)
add_subdirectory(golden)
add_subdirectory(rtl_bridge)
add_subdirectory(runner)
if(VBOARD_TESTS)
  enable_testing()
endif()
add_subdirectory(testbenches)

include(cmake/package.cmake)
