vboard_layer(golden . USES vboard_stimuli PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB OpenSSL::Crypto)
set_source_files_properties(vectors/manifest.cpp PROPERTIES COMPILE_DEFINITIONS VBOARD_VERSION="${PROJECT_VERSION}")

# vboard_write_twin_list(FILE STEM...) writes VBOARD_TWIN(STEM) lines, for a source to include.
function(vboard_write_twin_list file)
  list(TRANSFORM ARGN REPLACE ".+" "VBOARD_TWIN(\\0)\n")
  string(JOIN "" lines ${ARGN})
  file(CONFIGURE OUTPUT ${file} CONTENT "${lines}")
endfunction()

file(GLOB twins CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/twins twins/*.cpp)
list(TRANSFORM twins REPLACE "\\.cpp$" "")
set(VBOARD_TWINS ${twins} PARENT_SCOPE)
vboard_write_twin_list(vboard_twins.inc ${twins})
set_source_files_properties(twin.cpp PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})
