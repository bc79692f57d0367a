#!/usr/bin/env bash
# Rewrites golden/manifests from build/vboard, after a change that is meant to alter a model's bits.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/manifests"
names=$(build/vboard vectors list | cut -d' ' -f1)
for name in $names; do
  build/vboard vectors write "$name" --out "$work/set" | sed '/^Wrote /d'
  mv "$work/set/manifest.json" "$work/manifests/$name.json"
  rm -r "$work/set"
  cmp -s {"$work",golden}"/manifests/$name.json" || echo "Changed: $name"
done
rm -rf golden/manifests
mv "$work/manifests" golden
