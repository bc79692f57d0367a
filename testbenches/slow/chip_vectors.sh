#!/usr/bin/env bash
# Each chip's standard set must not depend on the quantum. Its testbench must build under both simulators, pass on
# the stand-in, and fail when the stand-in gives one wrong value.
set -euo pipefail
cd "$(dirname "$0")/../.."
vboard=$PWD/build/vboard
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
ulimit -c 0

for chip in $("$vboard" vectors list | awk '$2 == "chip" { print $1 }'); do
  rm -rf ./*
  "$vboard" vectors write "$chip" --out set
  "$vboard" vectors write "$chip" --out other --quantum 7777ns
  diff -r set other
  iverilog -g2012 -o testbench set/testbench.sv set/stand_in.sv
  OBJCACHE=$(command -v ccache || true) verilator --binary -DI2C_PINS set/testbench.sv set/stand_in.sv >/dev/null
  obj_dir/Vtestbench +vectors=set | grep "PASS $chip"

  outputs=(other/out_*.hex.json)
  sed -i '999y/0123456789abcdef/1032547698badcfe/' "${outputs[0]%.json}"
  (obj_dir/Vtestbench +vectors=set +stand_in=other || true) 2>/dev/null | grep "cycle 998"
done
