#!/bin/sh
# Usage: verilate.sh VERILATOR FOLDER TOP ARGUMENT...
# Verilates module TOP into FOLDER and writes FOLDER/model.cpp: the whole model as one translation unit, with
# the function vboard_make_TOP that returns it as a vboard::rtl::Module.
set -eu
verilator=$1 folder=$2 top=$3
shift 3

mkdir -p "$folder"
rm -f "$folder/V$top"*
"$verilator" --cc -O3 --x-assign fast --x-initial fast --no-timing --Mdir "$folder" --top-module "$top" \
  --prefix "V$top" "$@"

cd "$folder"
{
  printf '#include "%s"\n' "V$top"*.cpp
  cat <<END
#include "module.hpp"

namespace {
struct Context : VerilatedContext {
  Context() {
    threads(1);
    fatalOnError(false);
  }
};

struct Model final : vboard::rtl::Module {
  Context context;
  V$top top{&context};

  Model() {
END
  # A port is declared as VL_IN16(&name,msb,lsb); Verilator puts __SYM__ before a name that is a C++ keyword.
  sed -En 's/^ *VL_(IN|OUT|INOUT)(8|16|64|W)?\(&((__SYM__)?([A-Za-z0-9_]+)),([0-9]+),([0-9]+).*/\1 \3 \5 \6 \7/p' \
    "V$top.h" | while read -r direction member name msb lsb; do
    [ "$direction" = IN ] && is_input=true || is_input=false
    echo "    ports_.push_back({\"$name\", $((msb - lsb + 1)), $is_input, &top.$member});"
  done
  cat <<END
  }
  ~Model() override { Verilated::threadContextp(&context); }
  void evaluate() override {
    Verilated::threadContextp(&context);
    if (!stopped()) top.eval();
  }
  bool stopped() const override { return context.gotFinish() || context.gotError(); }
};
}  // namespace

extern "C" vboard::rtl::Module* vboard_make_$top() { return new Model; }
END
} >model.cpp
