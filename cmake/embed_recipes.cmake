# cmake -DFOLDER=stimuli/recipes -DOUTPUT=recipes.cpp -P embed_recipes.cmake
file(GLOB files RELATIVE ${FOLDER} ${FOLDER}/*/*.regs)
list(SORT files COMPARE NATURAL)
set(entries "")
foreach(file IN LISTS files)
  cmake_path(GET file PARENT_PATH chip)
  cmake_path(GET file STEM LAST_ONLY name)
  file(READ ${FOLDER}/${file} text)
  string(APPEND entries "      {\"${chip}\", \"${name}\", R\"recipe(${text})recipe\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"vboard/stimuli/recipes.hpp\"

std::span<const vboard::Recipe> vboard::recipes() {
  static constexpr Recipe all[] = {
${entries}      {}};
  return {all, std::size(all) - 1};
}
")
