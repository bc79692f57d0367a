#!/usr/bin/env bash
# An outside project fetches the last commit by git URL and builds it with clang++, unoptimised. Its vector sets,
# scalar and SIMD, must be those in golden/manifests, which an optimised g++ build wrote.
set -euo pipefail
cd "$(dirname "$0")/../.."

work=$PWD/build-clang
mkdir -p "$work/project"
cp -p testbenches/examples/sixth_chip/{main.cpp,bench.yaml} "$work/project"
cat >"$work/project/CMakeLists.txt" <<END
cmake_minimum_required(VERSION 3.25)
project(sixth_chip CXX)

include(FetchContent)
FetchContent_Declare(vboard GIT_REPOSITORY "file://$PWD" GIT_TAG $(git rev-parse HEAD))
FetchContent_MakeAvailable(vboard)
add_executable(myboard main.cpp)
target_link_libraries(myboard PRIVATE vboard::vboard)
END
cmake -S "$work/project" -B "$work" -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=Debug \
  -DCMAKE_CXX_FLAGS_DEBUG=-O0
cmake --build "$work" --target myboard --parallel "$(nproc)" -- -k 0
"$work/myboard" run "$work/project/bench.yaml" --out "$work/out"

for manifest in "$work"/_deps/vboard-src/golden/manifests/*.json; do
  "$work/myboard" vectors verify --model-only "$manifest"
  VBOARD_SIMD=scalar "$work/myboard" vectors verify --model-only "$manifest"
done
