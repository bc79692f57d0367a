#!/usr/bin/env bash
# The whole suite under AddressSanitizer and UBSan.
set -euo pipefail
cd "$(dirname "$0")/../.."
cmake --preset sanitize
cmake --build --preset sanitize --parallel "$(nproc)"
ctest --preset sanitize --parallel "$(nproc)"
