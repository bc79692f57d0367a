# The library that `exec` preloads into programs. It is plain C, and never built with a sanitizer, since the
# program that it joins is not.
add_library(vboard_preload MODULE preload/files.c preload/link.c preload/time.c preload/timers.c
                                  preload/transfers.c)
set_target_properties(vboard_preload PROPERTIES C_STANDARD 11 C_VISIBILITY_PRESET hidden LINK_OPTIONS "")
target_include_directories(vboard_preload PRIVATE ${VBOARD_INCLUDE_DIR})
target_compile_definitions(vboard_preload PRIVATE _GNU_SOURCE)
target_compile_options(vboard_preload PRIVATE -Wall -Wextra -Werror -Wno-missing-field-initializers -U_FORTIFY_SOURCE)

set(embedder ${CMAKE_CURRENT_BINARY_DIR}/embedded_preload.c)
add_custom_command(OUTPUT ${embedder} DEPENDS vboard_preload embedded_preload.c.in
                   COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/embedded_preload.c.in ${embedder})
add_library(vboard_embedded_preload OBJECT ${embedder})
target_compile_definitions(vboard_embedded_preload PRIVATE "LIBRARY=\"$<TARGET_FILE:vboard_preload>\"")
target_sources(vboard_runner PRIVATE $<TARGET_OBJECTS:vboard_embedded_preload>)
