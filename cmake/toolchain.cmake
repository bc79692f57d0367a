set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

# Both only shorten the build; it works without them.
find_program(VBOARD_CCACHE ccache)
if(VBOARD_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${VBOARD_CCACHE})
endif()
find_program(VBOARD_MOLD mold)
if(VBOARD_MOLD)
  add_link_options(-fuse-ld=mold)
endif()

# No fused multiply-add: the few floating-point set-up calculations must round alike on every machine.
set(VBOARD_COMPILE_OPTIONS -Wall -Wextra -Werror -Wno-missing-field-initializers -ffp-contract=off
                           -fno-semantic-interposition)
# A newer compiler's new warning must not stop the build of a project that only uses this one.
if(NOT PROJECT_IS_TOP_LEVEL)
  list(REMOVE_ITEM VBOARD_COMPILE_OPTIONS -Werror)
endif()
# GCC 12 sees overlapping copies in ordinary std::string code under C++20 (GCC bug 105329).
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  list(APPEND VBOARD_COMPILE_OPTIONS -Wno-restrict)
endif()
# Inside a project that names no build type, the models would otherwise be left unoptimised.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  list(APPEND VBOARD_COMPILE_OPTIONS -O2)
endif()
