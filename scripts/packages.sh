#!/usr/bin/env bash
# The Debian 12 packages that the project needs, for the other scripts to source.
# shellcheck disable=SC2034

build_packages=(
  g++ cmake ninja-build pkg-config libsystemc-dev libhwy-dev libfmt-dev libyaml-cpp-dev nlohmann-json3-dev
  libboost-dev libboost-iostreams-dev libboost-program-options-dev libpng-dev libjpeg-dev libsndfile1-dev
  libedit-dev libssl-dev catch2 verilator make python3
)
# Outside references that the tests compare against, and outside programs that they run on the board.
test_packages=(
  ffmpeg libjxl-testdata hacktv libzvbi-dev sigrok-cli edid-decode iverilog xz-utils git
  i2c-tools python3-smbus2 gpiod chromium
)
slow_packages=(clang debootstrap dpkg-dev file iproute2 slurm-client slurmctld slurmd)
fuzz_packages=(clang libclang-rt-dev)
lint_packages=(clang-format clang-tidy shellcheck flake8 mypy python3 git)

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian: make sure that the equivalents of these are installed: $*" >&2
    return 0
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}
