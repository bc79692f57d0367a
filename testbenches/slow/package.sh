#!/usr/bin/env bash
# Makes the .deb of build/, installs it, and uses it with the checkout out of sight.
# All of that happens in a mount namespace, over throw-away copies of the system's folders.
set -euo pipefail
((EUID == 0)) || exec sudo "$0" "$@"
[[ ${1:-} == --inside ]] || exec unshare --mount "$0" --inside
top=$(realpath "$(dirname "$0")/../..")

work=$(mktemp -d)
mount -t tmpfs scratch "$work"
trap 'cd / && umount --lazy "$work" && rmdir "$work"' EXIT
cd "$work"
cpack --config "$top/build/CPackConfig.cmake" -B .
for folder in etc usr var; do
  mkdir -p "changes/$folder" "overlay/$folder"
  mount -t overlay overlay -o "lowerdir=/$folder,upperdir=changes/$folder,workdir=overlay/$folder" "/$folder"
done
dpkg --install vboard_*.deb
mount -t tmpfs hidden "$top"
data=/usr/share/vboard

echo "-- The command"
[[ $(vboard --version) == "vboard $(dpkg-query --show --showformat "\${Version}" vboard)" ]]
vboard new
vboard run bench.yaml --strict
vboard run $data/testbenches/benches/board/five-chips.yaml --strict
vboard run $data/rtl_bridge/examples/camera/camera.yaml --strict
vboard vectors verify --model-only $data/golden/manifests/sdi-crc.json

echo "-- find_package"
cp -r $data/testbenches/examples/sixth_chip .
cmake -S sixth_chip -B sixth_chip/build -G Ninja
cmake --build sixth_chip/build
sixth_chip/build/myboard run sixth_chip/bench.yaml

echo "-- pkg-config"
read -ra flags <<<"$(pkg-config --cflags --libs vboard)"
c++ -o myboard sixth_chip/main.cpp "${flags[@]}"
./myboard run sixth_chip/bench.yaml

echo "-- Every header finds those that it includes"
find /usr/include/vboard -name '*.h*' -exec sed -n 's|^#include "\(vboard/.*\)".*|/usr/include/\1|p' {} + |
  sort -u | xargs ls >/dev/null

echo "-- DPI-C"
verilator --binary -y $data/rtl_bridge/rtl $data/rtl_bridge/{dpi/vboard_pkg,examples/scoreboard}.sv \
  --top-module scoreboard -LDFLAGS -lvboard_dpi >/dev/null
obj_dir/Vscoreboard
echo "PASSED: the package works without the checkout"
