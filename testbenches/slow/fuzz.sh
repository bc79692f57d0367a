#!/usr/bin/env bash
# fuzz.sh [SECONDS [TARGET...]]: runs libFuzzer on the parsers, all at once, for ten minutes by default.
# Only the parsers are built with clang and the sanitizers; the rest comes from build/, so build that first.
# Move an input that it finds to testbenches/fuzz/corpus/TARGET, where the unit tests replay it.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=scripts/packages.sh
source scripts/packages.sh
install_missing "${fuzz_packages[@]}"

seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]})) || mapfile -t targets < <(ls testbenches/fuzz/corpus)
out=build/fuzz
parsers=(
  testbenches/fuzz/{libfuzzer,targets}.cpp models/kernel/text.cpp models/cores/vc2/decoder.cpp
  stimuli/io/{recording,text_file}.cpp stimuli/media/{clip,y4m}.cpp stimuli/player.cpp golden/vectors/manifest.cpp
  runner/{bench_file,matrix}.cpp runner/firmware/{gpio_dev,i2c_dev,server}.cpp
  runner/steps/{board_steps,comparison,compiler,listing,names,register_steps,words}.cpp
)
sanitizers=("-fsanitize=address,undefined" -fno-sanitize-recover=all)

mkdir -p "$out"
objects=()
for source in "${parsers[@]}"; do
  objects+=("$out/$(basename "$source" .cpp).o")
  $(command -v ccache) clang++ -std=c++20 -O1 -gline-tables-only -Ibuild/include -fsanitize=fuzzer-no-link \
    "${sanitizers[@]}" -DVBOARD_VERSION='"0"' -DVBOARD_PACKET_SENDER="\"$PWD/build/testbenches/send_packets\"" \
    -c "$source" -o "${objects[-1]}"
done
read -ra libraries < <(pkg-config --libs fmt libhwy libjpeg libpng sndfile libcrypto yaml-cpp zlib)
clang++ -fsanitize=fuzzer "${sanitizers[@]}" "${objects[@]}" -Wl,--start-group build/*/libvboard_*.a -Wl,--end-group \
  "${libraries[@]}" -lboost_iostreams -o "$out/fuzzer"

# For speed. Run the fuzzer by hand on a finding to see where its memory came from.
export ASAN_OPTIONS=malloc_context_size=0:quarantine_size_mb=16
[[ ! -w /dev/shm ]] || export TMPDIR=/dev/shm

fuzz() {
  local TIMEFORMAT="$1: %U s user, %S s system" status=0
  mkdir -p "$out/corpus/$1"
  time VBOARD_FUZZ_TARGET=$1 "$out/fuzzer" "$out/corpus/$1" "testbenches/fuzz/corpus/$1" -max_total_time="$seconds" \
    -max_len=1024 -len_control=20 -timeout=120 -dict=testbenches/fuzz/words.dict -artifact_prefix="$out/$1-" \
    -print_final_stats=1 >"$out/$1.log" 2>&1 || status=$?
  grep -E 'number_of_executed_units|^SUMMARY|Test unit written' "$out/$1.log" | sed "s/^/$1: /"
  return "$status"
}

runs=()
for target in "${targets[@]}"; do
  fuzz "$target" &
  runs+=($!)
done
status=0
for run in "${runs[@]}"; do wait "$run" || status=1; done
exit "$status"
