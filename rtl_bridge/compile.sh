#!/bin/sh
# Usage: compile.sh FOLDER TOP VERILATOR_ARGUMENT...
# Makes FOLDER/model.so of a user's module. FOLDER holds verilate.sh and module.hpp.
set -eu
folder=$1 top=$2
shift 2

if ! command -v verilator >/dev/null; then
  echo "verilator is not on the PATH: install Verilator 5"
  exit 1
fi
sh "$folder/verilate.sh" verilator "$folder" "$top" -Wno-fatal -Wno-lint -Wno-style --assert "$@"

cd "$folder"
# Verilator's own handlers would end the whole program, with status 0 after a second $finish.
cat >>model.cpp <<'END'
#include <stdexcept>
void vl_finish(const char*, int, const char*) { Verilated::threadContextp()->gotFinish(true); }
void vl_fatal(const char* file, int line, const char*, const char* message) {
  throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": " + message);
}
END
include=$(verilator --getenv VERILATOR_ROOT)/include
cache=$(command -v ccache || true)
for source in model.cpp "$include/verilated.cpp" "$include/verilated_threads.cpp"; do
  ${cache:+"$cache"} "${CXX:-c++}" -std=c++17 -O1 -fPIC -fno-semantic-interposition -w -DVL_USER_FINISH \
    -DVL_USER_FATAL -I"$include" -I"$include/vltstd" -c "$source"
done
"${CXX:-c++}" -shared -pthread -Wl,-Bsymbolic -Wl,--no-undefined -o model.so ./*.o -latomic
