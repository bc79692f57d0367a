#!/usr/bin/env bash
# The five-chip board on three threads, under ThreadSanitizer.
set -euo pipefail
cd "$(dirname "$0")/../.."
cmake --preset threads
cmake --build --preset threads --parallel "$(nproc)" --target vboard drivers
TSAN_OPTIONS=halt_on_error=1 build-threads/vboard run testbenches/benches/board/five-chips.yaml --threads 3 \
  --timeout 0 --strict --out build-threads/out
