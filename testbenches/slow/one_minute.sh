#!/usr/bin/env bash
# A simulated minute of the five-chip board: memory stays flat, and the sound stays in step to the sample.
set -euo pipefail
cd "$(dirname "$0")/../.."
VBOARD_SLOW=1 python3 -B testbenches/command/board_test.py -v BoardTest.test_a_minute_holds_memory_flat_and_sound_in_step
