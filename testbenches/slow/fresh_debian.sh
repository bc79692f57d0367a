#!/usr/bin/env bash
# On a minimal Debian 12, the last commit's scripts/demo and scripts/test must install all that they need.
# The system is made in build-debian and kept; delete that folder to start afresh.
set -euo pipefail
((EUID == 0)) || exec sudo "$0" "$@"
[[ ${1:-} == --inside ]] || exec unshare --mount "$0" --inside
cd "$(dirname "$0")/../.."

root=$PWD/build-debian
[[ -e $root/etc/debian_version ]] || debootstrap --variant=minbase bookworm "$root"
cp /etc/hosts /etc/resolv.conf "$root/etc"
mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"

mkdir -p "$root/vboard"
git archive HEAD | tar -x -m -C "$root/vboard"
for script in demo test; do
  env -i PATH=/usr/sbin:/usr/bin HOME=/root chroot "$root" "/vboard/scripts/$script"
done
echo "PASSED: both scripts work on a minimal system"
