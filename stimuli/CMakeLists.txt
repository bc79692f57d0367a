vboard_layer(stimuli . USES vboard_board vboard_chips
             PRIVATE Boost::iostreams JPEG::JPEG PNG::PNG PkgConfig::SndFile nlohmann_json::nlohmann_json)

file(GLOB recipes CONFIGURE_DEPENDS recipes/*/*.regs)
# Rewritten only when a recipe comes or goes.
file(CONFIGURE OUTPUT recipes.list CONTENT "${recipes}")
add_custom_command(
  OUTPUT recipes.cpp
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/recipes -DOUTPUT=recipes.cpp
          -P ${PROJECT_SOURCE_DIR}/cmake/embed_recipes.cmake
  DEPENDS ${recipes} ${CMAKE_CURRENT_BINARY_DIR}/recipes.list ${PROJECT_SOURCE_DIR}/cmake/embed_recipes.cmake)
target_sources(vboard_stimuli PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/recipes.cpp)
